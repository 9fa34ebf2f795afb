"""The problem that an algorithm solves: the network, its demand and the rules."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Literal

from geotrans.model.arrays import check_indices
from geotrans.model.assumptions import Assumptions
from geotrans.model.demand import Demand, Walks
from geotrans.model.line import Line
from geotrans.model.network import Network
from geotrans.model.operation import Operation
from geotrans.model.rules import Rules
from geotrans.model.timetable import MAPPED_AS_KEPT, Route, Timetable
from geotrans.wording import sort_out_warnings

if TYPE_CHECKING:
    from geotrans.exporters.accessors.frames import GeoDataFrame
    from geotrans.exporters.accessors.graphs import DiGraph


@dataclass(frozen=True)
class Provenance:
    """Where a problem came from, for reports and exports."""

    notes: tuple[str, ...] = ()  # what was dropped, merged, guessed or defaulted, a sentence each
    credits: tuple[str, ...] = ()  # attributions that every map must show
    files: tuple[str, ...] = ()  # absolute paths of the inputs, so that no export overwrites one
    date: str | None = None  # the service day, as YYYY-MM-DD
    period: str = "07:00-09:00"
    timezone: str | None = None  # from the timetable
    warnings: tuple[str, ...] = ()  # what could change a decision
    today_is_partial: bool = False  # today's lines are the few that are mapped, so they set no budget

    def __post_init__(self) -> None:
        sort_out_warnings(self)


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A benchmark or a city: a stop graph, its demand, and the rules that apply unless others are given."""

    name: str
    network: Network
    demand: Demand
    assumptions: Assumptions
    rules: Rules = field(default_factory=Rules)
    transfers: Walks = field(default_factory=Walks.none)  # (from stop, to stop), each direction listed
    today: tuple[Line, ...] = ()  # the period's bus lines that may be redesigned, timed as new ones are
    fixed_lines: tuple[Line, ...] = ()  # rail, tram, ferry and kept buses: part of every network
    provenance: Provenance = field(default_factory=Provenance)
    timetable: Timetable | None = None  # today's whole week, from which its lines are derived
    operation: Operation = field(default_factory=Operation)

    def __post_init__(self) -> None:
        stops, connectors = len(self.network.stops), self.demand.connectors.ends
        check_indices("The connectors' zones", connectors[:, 0], len(self.demand.zones))
        check_indices("The connectors' stops", connectors[:, 1], stops)
        check_indices("Problem.transfers", self.transfers.ends, stops)
        self.check_lines(self.today + self.fixed_lines)
        if self.timetable:
            platforms = len(self.network.platforms.ids) if self.network.platforms else 0
            check_indices("The timetable's platforms", self.timetable.platforms.in_network, platforms, -1)

    @property
    def is_city(self) -> bool:
        """Whether riders walk and wait. If not, the literature's rules hold and the zones are the stops."""
        return self.demand.walk_minutes is not None

    @property
    def day(self) -> int:
        """The day of the week that is planned for, from 0 for Monday. With no date, a Tuesday."""
        return date.fromisoformat(self.provenance.date).weekday() if self.provenance.date else 1

    def cycle_minutes(self, line: Line) -> float:
        """The time after which a bus is ready to start the line's next round: running, turns and layover."""
        if not self.is_city:
            return line.cycle_minutes(self.assumptions.layover_share)
        running = [float(pattern.minutes.sum()) for pattern in line.patterns]
        return sum(running) + sum(map(self.assumptions.layover_minutes, running)) + self._turn_minutes(line)

    def _turn_minutes(self, line: Line) -> float:
        """At the ends where the line comes back to the stop that it reached."""
        minutes = 0.0
        for out, back in zip(line.patterns, line.patterns[::-1], strict=True):
            if out.platforms is not None and back.platforms is not None and out.stops[-1] == back.stops[0]:
                turn = self.network.turn_between(int(out.platforms[-1]), int(back.platforms[0]))
                minutes += turn if turn < float("inf") else 0.0
        return minutes

    @property
    def routes(self) -> tuple[Route, ...]:
        """Today's routes, kept ones included. With no timetable they are known only by their lines."""
        if self.timetable:
            return self.timetable.routes
        reasons = [(line, "") for line in self.today] + [(line, MAPPED_AS_KEPT) for line in self.fixed_lines]
        return tuple(
            dict.fromkeys(
                Route(
                    line.route or line.name,
                    line.name,
                    mode=line.mode,
                    kept_because=why if line.mode == "bus" else "",
                )
                for line, why in reasons
            )
        )

    def count_routes(self, lines: Iterable[Line]) -> int:
        """The bus routes that riders see with these lines: branches count once, and kept routes count too."""
        buses = (*lines, *(line for line in self.fixed_lines if line.mode == "bus"))
        return len(
            {(line.route, line.name or row) if self.is_city else row for row, line in enumerate(buses)}
        )

    def check_lines(self, lines: Iterable[Line]) -> None:
        """Refuse lines made for another network, before compiled code follows their indices."""
        for line in lines:
            for pattern in line.patterns:
                check_indices(f'Line "{line.name}"', pattern.stops, len(self.network.stops))

    def to_gdf(self, layer: str = "stops") -> "GeoDataFrame":
        """A layer of the GeoPackage as a GeoDataFrame, such as "stops", "links", "zones" or "streets"."""
        from geotrans.exporters.accessors.frames import layer_frame

        return layer_frame(self, layer)

    def to_graph(self, kind: Literal["stops", "streets"] = "stops") -> "DiGraph":
        """The stops and links as a `networkx.DiGraph`, or the "streets" as a `MultiDiGraph` for osmnx."""
        from geotrans.exporters.accessors.graphs import problem_graph

        return problem_graph(self, kind)

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name}: {len(self.network.stops):,} stops, {len(self.demand.zones):,} zones, "
            f"{self.demand.trips.sum():,.0f} trips an hour>"
        )
