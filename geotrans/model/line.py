"""A line: one or two directed stop patterns and a headway."""

import re
from dataclasses import dataclass

import numpy as np

from geotrans.errors import InputError
from geotrans.model.arrays import Flags, Floats, Ints, Ragged, freeze, freeze_amounts
from geotrans.model.printing import ShortRepr


@dataclass(frozen=True, eq=False, repr=False)
class Pattern(ShortRepr):
    """The stops that a vehicle serves in one direction. A loop ends at the stop where it began.

    A hop joins two consecutive stops. It carries its own time and path, so it need not be a link.
    """

    stops: Ints  # indices into the network's stops
    minutes: Floats  # (hops,) with dwell
    metres: Floats | None = None  # (hops,) this and the rest only on cities
    platforms: Ints | None = None  # one for each stop
    shapes: Ragged | None = None  # a polyline for each hop
    arcs: Ragged | None = None  # for each hop, the street arcs from its first platform's to its last one's
    may_board: Flags | None = None  # one for each stop; None where riders may at all of them
    may_alight: Flags | None = None
    id: str = ""  # needed only where another pattern continues as this one
    continues_as: str = ""  # the id of the pattern that its vehicles run next, with riders still aboard
    stand_minutes: float = 0.0  # between the two

    def __post_init__(self) -> None:
        hops = len(freeze(self, "stops", np.int32, (None,))) - 1
        if hops < 1:
            raise InputError("A pattern needs two stops or more.")
        freeze_amounts(self, "minutes", (hops,))
        if self.metres is not None:
            freeze_amounts(self, "metres", (hops,))
        if self.platforms is not None:
            freeze(self, "platforms", np.int32, (hops + 1,))
        for name in ("may_board", "may_alight"):
            if getattr(self, name) is not None:
                freeze(self, name, np.bool_, (hops + 1,))
        if any(rows is not None and len(rows) != hops for rows in (self.shapes, self.arcs)):
            raise InputError("A pattern needs one shape and one row of arcs for each hop.")


@dataclass(frozen=True, eq=False, repr=False)
class Line:
    """A bus route with its service, or a rail, tram or ferry line that riders may use."""

    patterns: tuple[Pattern, ...]  # out and back, or a single loop or one-way pattern
    name: str = ""  # short, as on the front of the bus; the branches of a timetabled route share one
    headway_minutes: float | None = None  # None under the literature's rules, which have no waiting
    buses: float | None = None  # whole for a designed line; cycle time over headway for a timetabled one
    mode: str = "bus"  # or "rail", "tram", "ferry"
    route: str = ""  # the id of the timetable's route that it is, or continues; "" on a new one
    colour: str = ""  # #rrggbb, where a planner has chosen one
    departures: tuple[float, ...] = ()  # a time of day at which each pattern leaves, in minutes, once chosen
    headways: tuple[str, ...] = ()  # in other periods, where a planner has set them: "saturday evening = 60"

    def __post_init__(self) -> None:
        object.__setattr__(self, "patterns", tuple(self.patterns))
        if len(self.patterns) not in (1, 2):
            raise InputError(f'Line "{self.name}" needs one or two patterns.')
        if self.colour and not re.fullmatch("#[0-9a-f]{6}", self.colour):
            raise InputError(f'Line "{self.name}": colour is "{self.colour}". Give one such as #0072b2.')
        for field in ("headway_minutes", "buses"):
            value = getattr(self, field)
            if value is not None and not 0 < value < np.inf:
                raise InputError(f'Line "{self.name}": {field} is {value}. Give a number above 0.')

    @property
    def stops(self) -> Ints:
        """The stops of the outward direction."""
        return self.patterns[0].stops

    @property
    def route_minutes(self) -> float:
        """The time from end to end, outward."""
        return float(self.patterns[0].minutes.sum())

    def cycle_minutes(self, layover_share: float) -> float:
        """The time after which a bus is ready to start its next round."""
        return (1 + layover_share) * sum(float(pattern.minutes.sum()) for pattern in self.patterns)

    def __repr__(self) -> str:
        every = f", every {self.headway_minutes:.1f} min" if self.headway_minutes else ""
        return (
            f"<Line {self.name or '(unnamed)'}: {len(self.stops)} stops, {self.route_minutes:.1f} min{every}>"
        )
