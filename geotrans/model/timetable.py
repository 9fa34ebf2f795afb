"""A week of trips: today's as its feed gives them, or a plan's. The same code scores and exports both."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from geotrans.errors import InputError
from geotrans.model.arrays import Flags, Floats, Ints, Ragged, check_indices, freeze, freeze_amounts
from geotrans.model.periods import DAY_MINUTES, DAYS

Rows = TypeVar("Rows", "Trips", "Calls", "TimetablePlatforms")
SCHOOL_RUN, ON_DEMAND = "a school run", "a demand-responsive service"  # reasons to keep a route
MAPPED_AS_KEPT = "mainly outside the study area, as mapped"


@dataclass(frozen=True)
class Agency:
    """An operator, as agency.txt gives it."""

    id: str
    name: str
    url: str = ""
    timezone: str = ""


@dataclass(frozen=True)
class Route:
    """A service as riders name it. Its branches and short turns are the lines whose `route` is its id."""

    id: str
    name: str  # short, as on the front of the bus
    long_name: str = ""
    mode: str = "bus"  # or "rail", "tram", "ferry"
    route_type: int = 3  # GTFS's code
    colour: str = ""  # #rrggbb, where the feed gives one
    agency: str = ""  # its id
    kept_because: str = ""  # why a bus route is not ours to redesign; "" where it is
    public: bool = True  # whether anyone may turn up and ride
    feed: int = 0  # which of the feeds it came from
    weekday_share: float = 1.0  # of the working days that its feed covers, those on which it runs

    @property
    def redesignable(self) -> bool:
        return self.mode == "bus" and not self.kept_because


@dataclass(frozen=True, eq=False)
class TimetablePlatforms:
    """Where trips call, outside the study area too. One served from both sides stands twice under its id."""

    ids: tuple[str, ...]  # GTFS's stop_id
    names: tuple[str, ...]
    codes: tuple[str, ...]  # GTFS's stop_code, or ""
    xy: Floats  # (platforms, 2) in the network's CRS
    in_network: Ints  # the position of each among the network's platforms; -1 outside the study area

    def __post_init__(self) -> None:
        count = _freeze_texts(self, "ids", "names", "codes")
        freeze(self, "xy", np.float64, (count, 2))
        freeze(self, "in_network", np.int32, (count,))

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False)
class Trips:
    """One row for each run of a vehicle from the start of a pattern to its end."""

    ids: tuple[str, ...]
    headsigns: tuple[str, ...]
    blocks: tuple[str, ...]  # on any one day, trips that share one are run by one vehicle; "" if unknown
    route: Ints  # positions among the timetable's routes
    direction: Ints  # 0 or 1; -1 if unknown
    shape: Ints  # rows of the timetable's shapes; -1 if unknown
    days: Flags  # (trips, 7) the service days on which each runs, Monday first

    def __post_init__(self) -> None:
        count = _freeze_texts(self, "ids", "headsigns", "blocks")
        for name in ("route", "direction", "shape"):
            freeze(self, name, np.int32, (count,))
        freeze(self, "days", np.bool_, (count, len(DAYS)))

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False)
class Calls:
    """One row for each time that a trip stops, by trip and then in order."""

    trip: Ints
    platform: Ints  # positions among the timetable's platforms
    arrival: Floats  # minutes after the midnight that begins the service day; may pass 24:00
    departure: Floats
    may_board: Flags
    may_alight: Flags
    timed: Flags  # the time is stated, not filled in between two that are

    def __post_init__(self) -> None:
        count = len(freeze(self, "trip", np.int32, (None,)))
        freeze(self, "platform", np.int32, (count,))
        for name in ("arrival", "departure"):
            freeze_amounts(self, name, (count,))
        for name in ("may_board", "may_alight", "timed"):
            freeze(self, name, np.bool_, (count,))

    def __len__(self) -> int:
        return len(self.trip)


@dataclass(frozen=True)
class Continuation:
    """Two trips that one vehicle runs in turn, where a feed says whether riders may keep their seats."""

    from_trip: str  # ids
    to_trip: str
    stay_aboard: bool


class Running(NamedTuple):
    """Trips, each with the minutes that put its times on the clock of one day."""

    trips: Ints
    shifts: Floats  # a day back for yesterday's trips, and a day on for tomorrow's


@dataclass(frozen=True, eq=False, repr=False)
class Timetable:
    """The trips of one service week, each whole, with all its calls."""

    routes: tuple[Route, ...]
    platforms: TimetablePlatforms
    trips: Trips
    calls: Calls
    shapes: Ragged = field(default_factory=lambda: Ragged.of_points([]))  # polylines in the network's CRS
    agencies: tuple[Agency, ...] = ()
    continuations: tuple[Continuation, ...] = ()

    def __post_init__(self) -> None:
        check_indices("Trips.route", self.trips.route, len(self.routes))
        check_indices("Trips.shape", self.trips.shape, len(self.shapes), lowest=-1)
        check_indices("Calls.trip", self.calls.trip, len(self.trips))
        check_indices("Calls.platform", self.calls.platform, len(self.platforms))
        if (np.diff(self.calls.trip) < 0).any() or (np.diff(self.starts) < 2).any():
            raise InputError(
                "Timetable.calls needs two calls or more for each trip, in the order of the trips."
            )

    @property
    def starts(self) -> Ints:
        """(trips + 1,) trip i makes the calls from `starts[i]` up to `starts[i + 1]`."""
        return np.searchsorted(self.calls.trip, np.arange(len(self.trips) + 1)).astype(np.int32)

    @property
    def departures(self) -> Floats:
        """When each trip leaves its first platform."""
        return self.calls.departure[self.starts[:-1]]

    @property
    def arrivals(self) -> Floats:
        """When each trip reaches its last platform."""
        return self.calls.arrival[self.starts[1:] - 1]

    def take(self, trips: ArrayLike) -> "Timetable":
        """Only these trips, given as positions or flags, in that order. Routes and platforms all stay."""
        chosen = np.arange(len(self.trips))[np.asarray(trips) if np.size(trips) else slice(0)]
        rows = Ragged(np.arange(len(self.calls)), self.starts.astype(np.int64)).take(chosen)
        calls = replace(take_rows(self.calls, rows.values), trip=rows.owners.astype(np.int32))
        return replace(self, trips=take_rows(self.trips, chosen), calls=calls)

    def on(self, day: int) -> "Timetable":
        """The trips of one service day, by its position in DAYS."""
        return self.take(self.trips.days[:, day])

    def running(self, day: int, start: float, end: float) -> Running:
        """The trips under way between two times of a day, those of the service days beside it included."""
        leaves, arrives, trips, shifts = self.departures, self.arrivals, [], []
        for days_on in (-1, 0, 1):
            shift = days_on * DAY_MINUTES
            within = (leaves + shift < end) & ((arrives + shift > start) | (leaves + shift >= start))
            trips.append(np.flatnonzero(within & self.trips.days[:, (day + days_on) % len(DAYS)]))
            shifts.append(np.full(len(trips[-1]), float(shift)))
        return Running(np.concatenate(trips).astype(np.int32), np.concatenate(shifts))

    def successive_trips(self, day: int) -> tuple[Ints, Ints]:
        """The pairs of trips that follow each other in a block on one day."""
        names = np.array(self.trips.blocks, str)
        trips = np.flatnonzero(self.trips.days[:, day] & (names != "")).astype(np.int32)
        trips = trips[np.lexsort((self.departures[trips], names[trips]))]
        same = names[trips[:-1]] == names[trips[1:]]
        return trips[:-1][same], trips[1:][same]

    def overlapping_blocks(self, minutes: float) -> set[str]:
        """The blocks in which a trip leaves more than so long before the last one has arrived."""
        leaves, arrives, found = self.departures, self.arrivals, set[str]()
        for trips, following in map(self.successive_trips, range(len(DAYS))):
            found.update(
                self.trips.blocks[trip] for trip in trips[arrives[trips] - leaves[following] > minutes]
            )
        return found

    def without_blocks(self, names: Collection[str]) -> "Timetable":
        """The same trips, those of these blocks now in none."""
        blocks = tuple("" if block in names else block for block in self.trips.blocks)
        return replace(self, trips=replace(self.trips, blocks=blocks))

    def compact(self) -> "Timetable":
        """Without the routes, platforms and shapes that no trip uses."""
        routes, route = np.unique(self.trips.route, return_inverse=True)
        platforms, platform = np.unique(self.calls.platform, return_inverse=True)
        shapes = np.unique(self.trips.shape[self.trips.shape >= 0])
        shape = np.where(self.trips.shape < 0, -1, np.searchsorted(shapes, self.trips.shape))
        return replace(
            self,
            routes=tuple(self.routes[row] for row in routes),
            platforms=take_rows(self.platforms, platforms),
            trips=replace(self.trips, route=route.astype(np.int32), shape=shape.astype(np.int32)),
            calls=replace(self.calls, platform=platform.astype(np.int32)),
            shapes=self.shapes.take(shapes),
        )

    def __repr__(self) -> str:
        return f"<Timetable: {len(self.routes):,} routes, {len(self.trips):,} trips>"


def routes_named(routes: Sequence[Route], name: str) -> list[Route]:
    """The routes that a person means: by short name, or failing that by id or long name, in any case."""
    for field_name in ("name", "id", "long_name"):
        for fold in (str.strip, lambda text: text.strip().casefold()):
            if found := [route for route in routes if fold(getattr(route, field_name)) == fold(name) != ""]:
                return found
    return []


def stacked(tables: Sequence[Rows]) -> Rows:
    """The rows of several tables of one kind, one after another. Positions in them are left as they are."""

    def column(name: str) -> Any:
        parts = [getattr(table, name) for table in tables]
        return sum(parts, ()) if isinstance(parts[0], tuple) else np.concatenate(parts)

    return replace(tables[0], **{spec.name: column(spec.name) for spec in fields(tables[0])})


def take_rows(table: Rows, rows: Any) -> Rows:
    """The rows of a table at these positions."""

    def column(values: Any) -> Any:
        return tuple(values[row] for row in rows.tolist()) if isinstance(values, tuple) else values[rows]

    return replace(table, **{spec.name: column(getattr(table, spec.name)) for spec in fields(table)})


def _freeze_texts(owner: Any, *names: str) -> int:
    count = len(getattr(owner, names[0]))
    for name in names:
        object.__setattr__(owner, name, tuple(getattr(owner, name)))
        if len(getattr(owner, name)) != count:
            raise InputError(f"{type(owner).__name__}.{name} needs {count} entries.")
    return count
