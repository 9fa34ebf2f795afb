"""The stop graph on which routes are designed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from geotrans.errors import InputError
from geotrans.model.arrays import (
    Flags,
    Floats,
    Ints,
    Ragged,
    check_indices,
    freeze,
    freeze_amounts,
    freeze_ids,
    freeze_names,
    freeze_points,
)
from geotrans.model.line import Line, Pattern
from geotrans.model.printing import ShortRepr
from geotrans.model.streets import Platforms, RoadClass, Streets

_UNMAPPED_TURN_MINUTES = 2.0  # round a block, where a line may end though the streets show no loop


@dataclass(frozen=True, eq=False, repr=False)
class Stops(ShortRepr):
    """Planning stops. One without links, such as a railway station, gets no new route."""

    ids: tuple[str, ...]
    names: tuple[str, ...]  # "" where unnamed
    xy: Floats  # (stops, 2)
    terminal: Flags  # a route may end here
    required: Flags  # some route must serve it

    def __post_init__(self) -> None:
        count = freeze_ids(self)
        freeze_names(self, count)
        freeze_points(self, "xy", count)
        freeze(self, "terminal", np.bool_, (count,))
        freeze(self, "required", np.bool_, (count,))

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def index(self) -> dict[str, int]:
        """The position of each id."""
        return {name: position for position, name in enumerate(self.ids)}

    def label(self, stop: int) -> str:
        """What to call a stop in front of people."""
        return self.names[stop] or self.ids[stop]


@dataclass(frozen=True, eq=False, repr=False)
class Links(ShortRepr):
    """Directed hops between neighbouring stops, at most one for each ordered pair.

    New routes run both ways, so they use only links whose opposite exists.
    """

    ends: Ints  # (links, 2) from stop, to stop
    minutes: Floats  # with dwell
    metres: Floats | None = None  # this and the rest only on cities
    platforms: Ints | None = None  # (links, 2) from platform, to platform
    shapes: Ragged | None = None  # a polyline for each link
    arcs: Ragged | None = None  # the street arcs from the first platform's to the last one's, both included

    def __post_init__(self) -> None:
        count = len(freeze(self, "ends", np.int32, (None, 2)))
        freeze_amounts(self, "minutes", (count,))
        if self.metres is not None:
            freeze_amounts(self, "metres", (count,))
        if self.platforms is not None:
            freeze(self, "platforms", np.int32, (count, 2))
        if any(rows is not None and len(rows) != count for rows in (self.shapes, self.arcs)):
            raise InputError("Links need one shape and one row of arcs each.")
        if len(self.index) < count or (self.ends[:, 0] == self.ends[:, 1]).any():
            raise InputError("Links.ends holds a pair of stops twice, or joins a stop to itself.")

    def __len__(self) -> int:
        return len(self.ends)

    @cached_property
    def index(self) -> dict[tuple[int, int], int]:
        """The position of the link between each ordered pair of stops."""
        return {(tail, head): link for link, (tail, head) in enumerate(self.ends.tolist())}


@dataclass(frozen=True, eq=False, repr=False)
class Network(ShortRepr):
    """Stops and links, and on a city the streets beneath them.

    On a city a sequence of stops is drivable when, in each direction, every link leaves from the platform
    at which the one before arrived, no three stops are a banned turn, and no street node is passed twice.
    """

    stops: Stops
    links: Links
    crs: str | None = None  # projected, in metres; None where coordinates are schematic
    streets: Streets | None = None
    platforms: Platforms | None = None
    banned_turns: Ints = field(default_factory=lambda: np.empty((0, 3), np.int32))  # stops a, b, c

    def __post_init__(self) -> None:
        stops = len(self.stops)
        check_indices("Links.ends", self.links.ends, stops)
        check_indices("Network.banned_turns", freeze(self, "banned_turns", np.int32, (None, 3)), stops)
        arcs = 2 * len(self.streets.ends) if self.streets else 0
        if self.platforms:
            check_indices("Platforms.stop", self.platforms.stop, stops)
            check_indices("Platforms.arc", self.platforms.arc, arcs, lowest=-1)
        if self.links.platforms is not None:
            platforms = len(self.platforms.ids) if self.platforms else 0
            check_indices("Links.platforms", self.links.platforms, platforms)
        if self.links.arcs is not None:
            check_indices("Links.arcs", self.links.arcs.values, arcs)

    @cached_property
    def served_today(self) -> Flags:
        """For each stop, whether anything calls at one of its platforms today."""
        served = np.zeros(len(self.stops), bool)
        if self.platforms:
            served[self.platforms.stop[self.platforms.departures > 0]] = True
        return served

    @cached_property
    def closed(self) -> Flags:
        """For each stop, whether a stop spacing has new lines pass all its platforms."""
        if not self.platforms:
            return np.zeros(len(self.stops), bool)
        return np.bincount(self.platforms.stop, self.platforms.replaced_by < 0, len(self.stops)) == 0

    @cached_property
    def turn_minutes(self) -> Floats:
        """For each platform, the time from ending a trip there to starting back. inf where no bus can."""
        if not self.platforms:
            return np.empty(0)
        loops = self.platforms.loop_minutes
        unmapped = np.isinf(loops) & self.stops.terminal[self.platforms.stop]
        return np.where(unmapped, _UNMAPPED_TURN_MINUTES, loops)

    def turn_between(self, arrival: int, departure: int) -> float:
        """The minutes that a line's turn takes, from its last platform to the first of the way back."""
        return 0.0 if arrival == departure else float(self.turn_minutes[arrival])

    @cached_property
    def served_share(self) -> Floats:
        """For each link, the share of its streets' length that buses drive today in that direction."""
        return self._link_share(self.streets.served) if self.streets else np.zeros(len(self.links))

    @cached_property
    def minor_share(self) -> Floats:
        """For each link, the share of its streets' length that is local or service road with no bus today."""
        if not self.streets:
            return np.zeros(len(self.links))
        minor = (self.streets.road_class >= RoadClass.LOCAL) & ~self.streets.served.any(axis=1)
        return self._link_share(np.repeat(minor, 2))

    def _link_share(self, by_arc: Flags) -> Floats:
        arcs, count = self.links.arcs, len(self.links)
        if arcs is None or self.streets is None:
            return np.zeros(count)
        metres = self.streets.metres[arcs.values >> 1]
        part = np.bincount(arcs.owners, metres * by_arc.ravel()[arcs.values], count)
        return part / np.maximum(np.bincount(arcs.owners, metres, count), 1e-9)

    def pattern(self, stops: Sequence[int] | Ints) -> Pattern:
        """The pattern that follows the links between these stops."""
        links, hops = self.links, []
        for tail, head in pairwise(map(int, stops)):
            if (tail, head) not in links.index:
                raise InputError(f"no link from stop {self.stops.ids[tail]} to stop {self.stops.ids[head]}")
            hops.append(links.index[tail, head])
        ends = None if links.platforms is None or not hops else links.platforms[hops]
        return Pattern(
            stops=np.array(stops, np.int32),
            minutes=links.minutes[hops],
            metres=None if links.metres is None else links.metres[hops],
            platforms=None if ends is None else np.append(ends[:, 0], ends[-1, 1]),
            shapes=None if links.shapes is None else links.shapes.take(hops),
            arcs=None if links.arcs is None else links.arcs.take(hops),
        )

    def line(self, stops: Sequence[int] | Ints, name: str = "") -> Line:
        """The two-way line along these stops, as yet without buses."""
        return Line((self.pattern(stops), self.pattern(stops[::-1])), name)
