"""The exact figures of one network."""

from dataclasses import dataclass

from geotrans.model.arrays import Floats
from geotrans.model.printing import ShortRepr


@dataclass(frozen=True, kw_only=True)
class Metrics:
    """A network's headline figures: the keys of `plan` and `today` in summary.json.

    Percentages run from 0 to 100. None marks a figure that does not apply or cannot be computed.
    """

    att: float | None = None  # minutes riding plus transfer penalties, for each trip made by bus
    d0: float | None = None  # percent of all trips made with no transfer
    d1: float | None = None
    d2: float | None = None
    dun: float | None = None  # percent with three transfers or more, or not made by bus at all
    total_route_time: float | None = None  # minutes, each route counted one way
    routes: int = 0
    # Where lines have headways:
    fleet: float | None = None
    bus_hours: float | None = None  # driven in each hour of service, without layover
    max_load_factor: float | None = None
    over_capacity: bool = False
    fleet_needed: int | None = None  # where over capacity: the fleet that would carry the demand
    # On cities:
    door_to_door_minutes: float | None = None  # the mean over all trips: the sum of the next four
    walk_minutes: float | None = None
    wait_minutes: float | None = None
    ride_minutes: float | None = None
    transfer_penalty_minutes: float | None = None
    transfers: float | None = None  # for each trip made by bus
    unserved: float | None = None  # percent of trips with no useful bus
    coverage: float | None = None  # percent of residents near a served stop
    frequent_coverage: float | None = None
    jobs_within_45_minutes: float | None = None  # for the average resident
    bus_km: float | None = None  # in each hour of service
    residents_losing_5_minutes: float | None = None  # percent, against today
    generalised_minutes: float | None = None  # the mean cost of a trip, with walking and waiting weighted
    bus_trips: float | None = None  # made in an hour, on this network
    # From the timetable:
    peak_vehicles: int | None = None  # that the blocks of the redesignable routes need at once
    timetable_minutes: float | None = None  # from setting out to arriving, with the transfer penalty
    timetable_generalised_minutes: float | None = None
    trips_losing_5_minutes: float | None = None  # percent of today's bus trips, on a front of change
    faults: tuple[str, ...] = ()  # the rules that the network breaks


@dataclass(frozen=True, eq=False, repr=False)
class LineLoad(ShortRepr):
    """The riders of one line, in an hour."""

    loads: tuple[Floats, ...]  # for each pattern, the riders on each hop
    stop_boardings: tuple[Floats, ...]  # for each pattern, the riders who board at each stop
    cycle_minutes: float
    load_factor: float | None  # peak load over the places offered; None without a capacity and a headway

    @property
    def boardings(self) -> float:
        return sum(float(riders.sum()) for riders in self.stop_boardings)

    @property
    def peak_load(self) -> float:
        return max(float(riders.max()) for riders in self.loads)


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(ShortRepr):
    """All that the exact evaluator finds out about one network."""

    metrics: Metrics
    line_loads: tuple[LineLoad, ...]  # in the order of the lines
    fixed_line_loads: tuple[LineLoad, ...]  # in the order of the problem's fixed lines
    stop_boardings: Floats  # (stops,) an hour
    zone_minutes: Floats  # (zones,) mean cost of the trips that begin there; NaN where none do
