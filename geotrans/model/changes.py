"""What a plan changes, and who wins and loses by it: the keys of `changes` in summary.json."""

from dataclasses import dataclass

from geotrans.model.arrays import Floats
from geotrans.model.printing import ShortRepr

ROUTE_STATUSES = ("kept", "retimed", "altered", "withdrawn", "new")
SERVICE_STATUSES = ("lost", "less", "same", "more", "gained")


@dataclass(frozen=True, kw_only=True)
class RouteChange:
    """What becomes of one of today's bus routes, or a route that is new. Trips are a week's."""

    name: str
    long_name: str
    status: str  # one of ROUTE_STATUSES
    text: str  # the change in plain words
    today_route: str | None  # its id in today's timetable
    plan_route: str | None  # and in the plan's
    today_trips: int
    plan_trips: int
    today_headway_minutes: float | None  # in the design period, at its typical stop
    plan_headway_minutes: float | None
    stops_dropped: int = 0  # platforms that it no longer calls at or near
    stops_added: int = 0
    stops_unserved: int = 0  # those of the dropped that no bus calls at or near
    stops_rarely_served: int = 0  # and those left with under a quarter of the calls that it made
    replaced_by: tuple[str, ...] = ()  # the routes that serve the others, the chief first


@dataclass(frozen=True, kw_only=True)
class StopChange:
    """The buses that can be boarded at one platform."""

    id: str
    name: str
    x: float
    y: float
    status: str  # one of SERVICE_STATUSES, by the whole week
    to_build: bool  # no source shows a stop here
    today_per_week: int
    plan_per_week: int
    today_per_hour: float  # in the design period
    plan_per_hour: float
    nearest_metres: float | None = None  # if lost: the straight line to a platform that is still served


@dataclass(frozen=True, kw_only=True)
class StreetChange:
    """A street, by its name, that gains its first bus or loses its last along some of its length."""

    name: str
    lost_km: float
    gained_km: float


@dataclass(frozen=True, eq=False, repr=False)
class StreetService(ShortRepr):
    """Buses an hour in the design period on each street segment, both directions together."""

    today: Floats
    plan: Floats
    status: tuple[str, ...]  # one of SERVICE_STATUSES, or "" with no bus either way


@dataclass(frozen=True, kw_only=True)
class Band:
    """The trips whose time by the clock changes by so much. A saving is positive, and None is no limit."""

    label: str
    least_minutes: float | None
    most_minutes: float | None
    all_trips: float  # percent
    served_trips: float  # percent of those that are served today


@dataclass(frozen=True, kw_only=True)
class Place:
    """A neighbourhood, with the trips that change by over 5 minutes on its account."""

    name: str  # of a stop or street at its centre
    x: float
    y: float
    residents: float
    residents_losing_stop: float  # a count
    trips_per_hour: float
    minutes: float  # that each of those trips loses, or gains


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Changes(ShortRepr):
    """A plan against today, by their timetables. The single figures are percentages."""

    gain: float  # in time by the clock, over all trips
    generalised_gain: float
    served_generalised_gain: float  # over the trips that are served today
    trips_losing_5_minutes: float  # of those trips
    trips_gaining_5_minutes: float
    residents_losing_stop: float  # of those near a bus stop today
    residents_gaining_stop: float  # of all residents
    spread: tuple[Band, ...]  # from the greatest loss to the greatest gain
    places_losing: tuple[Place, ...]  # the worst hit first
    places_gaining: tuple[Place, ...]
    routes: tuple[RouteChange, ...]
    stops: tuple[StopChange, ...]  # every platform that either network serves
    streets: tuple[StreetChange, ...]  # the greatest loss first
