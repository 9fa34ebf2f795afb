"""Days of the week, and the periods of a day in which service is steady."""

from dataclasses import dataclass

DAY_MINUTES = 24 * 60
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# The kinds of day that get a timetable of their own, and their positions in DAYS.
DAY_TYPES = {"weekday": (0, 1, 2, 3, 4), "saturday": (5,), "sunday": (6,)}
# The parts of a day that get headways of their own, and the hours at which they begin.
PERIOD_NAMES = {"early": 0, "am-peak": 7, "midday": 9, "pm-peak": 15, "evening": 19, "late": 22}


@dataclass(frozen=True)
class Period:
    """Part of a service day, which runs on past midnight."""

    day_type: str  # a key of DAY_TYPES
    name: str
    start: float  # minutes after the midnight that begins the service day
    end: float

    @property
    def hours(self) -> float:
        return (self.end - self.start) / 60


def day_type_of(day: int) -> str:
    """The kind of day at a position in DAYS."""
    return next(name for name, days in DAY_TYPES.items() if day in days)
