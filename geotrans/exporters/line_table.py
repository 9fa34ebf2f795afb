"""The figures of each line, as the summary, the map, the layers and the terminal all report them."""

from collections.abc import Sequence
from dataclasses import dataclass

from geotrans.exporters.colours import line_colours
from geotrans.exporters.names import long_name, short_names
from geotrans.model import Evaluation, Line, Network, Plan


@dataclass(frozen=True, kw_only=True)
class LineRow:
    """One line's figures. None marks a figure that does not apply."""

    name: str
    long_name: str
    colour: str
    stops: tuple[str, ...]  # ids, outward
    route_minutes: float  # end to end, outward
    route_km: float | None
    buses: float | None
    headway_minutes: float | None
    cycle_minutes: float
    boardings: float  # an hour
    peak_load: float  # riders an hour on the busiest hop
    load_factor: float | None


def line_table(network: Network, lines: Sequence[Line], evaluation: Evaluation) -> list[LineRow]:
    """A row for each of the lines that were evaluated."""
    rows = []
    labels = zip(short_names(lines), line_colours(lines), strict=True)
    for line, load, (name, colour) in zip(lines, evaluation.line_loads, labels, strict=True):
        metres = line.patterns[0].metres
        rows.append(
            LineRow(
                name=name,
                long_name=long_name(network, line),
                colour=colour,
                stops=tuple(network.stops.ids[stop] for stop in line.stops.tolist()),
                route_minutes=line.route_minutes,
                route_km=None if metres is None else float(metres.sum()) / 1000,
                buses=line.buses,
                headway_minutes=line.headway_minutes,
                cycle_minutes=load.cycle_minutes,
                boardings=load.boardings,
                peak_load=load.peak_load,
                load_factor=load.load_factor,
            )
        )
    return rows


def plan_table(plan: Plan) -> list[LineRow]:
    """The rows of a plan's own lines."""
    return line_table(plan.problem.network, plan.lines, plan.evaluation)


def today_table(plan: Plan) -> list[LineRow]:
    """The rows of today's lines: none without a timetable."""
    return line_table(plan.problem.network, plan.problem.today, plan.today) if plan.today else []
