"""What a year of service takes and costs, today and under a plan."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class YearOfService:
    """The redesignable routes of one timetable, over a year of such weeks."""

    trips: float
    bus_hours: float  # driven with riders aboard
    layover_hours: float
    empty_hours: float  # turning and running empty between trips
    bus_km: float
    empty_km: float
    peak_vehicles: int
    money: float | None = None  # where the user gives a rate


@dataclass(frozen=True, kw_only=True)
class PeriodService:
    """The bus-hours driven in one period of one day, and the plan's headways then."""

    day_type: str
    name: str
    times: str  # such as "07:00-09:00"
    bus_hours: float
    todays_bus_hours: float | None
    headways: tuple[float | None, ...]  # mean minutes between trips on each of the plan's lines, if it runs


@dataclass(frozen=True, kw_only=True)
class Cost:
    """The keys of `cost` in summary.json."""

    plan: YearOfService
    today: YearOfService | None
    currency: str = ""
    periods: tuple[PeriodService, ...] = ()
