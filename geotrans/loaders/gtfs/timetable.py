"""What runs in one period of one day, before it is matched to any streets."""

from dataclasses import dataclass

from geotrans.model import Floats, Ints


@dataclass(frozen=True, eq=False)
class TimetablePattern:
    """The trips of one route and direction that call at the same stops."""

    route_id: str
    name: str  # the route's short name, or else its long one
    mode: str  # "bus", "rail", "tram" or "ferry"
    direction: int | None  # 0 or 1, where the feed says
    stops: Ints  # positions among the timetable's stops
    minutes: Floats  # (hops,) from departure to departure, the mean over the trips
    trips_per_hour: float
    shape: Floats | None  # (points, 2) longitude and latitude


@dataclass(frozen=True, eq=False)
class Timetable:
    """The patterns of one or more feeds, and the stops that they serve."""

    stop_ids: tuple[str, ...]
    stop_names: tuple[str, ...]
    lonlat: Floats  # (stops, 2)
    patterns: tuple[TimetablePattern, ...]
    date: str  # YYYY-MM-DD
    timezone: str | None
    agencies: tuple[str, ...]
