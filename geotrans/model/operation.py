"""How the planned service is run through the week, and what running it costs."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from geotrans.errors import InputError
from geotrans.model.inputs import period_minutes
from geotrans.model.line import Line
from geotrans.model.options import check_ranges, option
from geotrans.model.periods import DAY_TYPES, PERIOD_NAMES, Period

_NO_SERVICE = ("none", "off", "no")
_SHORTEST_HEADWAY, _LONGEST_HEADWAY = 0.5, 24 * 60.0


class Scope(NamedTuple):
    """What a headway or a span is set for. A part that is "" stands for all."""

    line: str
    day_type: str
    period: str

    @classmethod
    def parse(cls, text: str) -> "Scope":
        """Read "[line] [day] [period]" from the right, since a line's name may be anything."""
        words = text.split()
        period = words.pop().casefold() if words and words[-1].casefold() in PERIOD_NAMES else ""
        day_type = words.pop().casefold() if words and words[-1].casefold() in DAY_TYPES else ""
        return cls(" ".join(words), day_type, period)

    def covers(self, line: str, day_type: str, period: str = "") -> bool:
        return all(own in ("", other) for own, other in zip(self, (line, day_type, period), strict=True))

    @property
    def rank(self) -> tuple[bool, ...]:
        """Higher for a scope that beats another: a line's own first, then a day's, then a period's."""
        return tuple(map(bool, self))


@dataclass(frozen=True, kw_only=True)
class Operation:
    """The user's headways, spans and cost rates."""

    headways: tuple[str, ...] = option(
        (), 'Headways outside the design period, such as "evening = 30" or "7 sunday = none".'
    )
    spans: tuple[str, ...] = option(
        (), 'First and last departures, such as "weekday = 05:30-23:30" or "7 saturday = 08:00-18:00".'
    )
    cost_per_hour: float | None = option(None, "Cost of a bus-hour, layover and empty running too.", least=0)
    cost_per_km: float | None = option(None, "Cost of a bus-kilometre.", least=0)
    cost_per_vehicle: float | None = option(None, "Cost of a peak vehicle for a year.", least=0)
    currency: str = option("", "What to call the unit of those costs.")

    def __post_init__(self) -> None:
        check_ranges(self)
        _ = self.lines_named  # refuses a setting that cannot be read

    @property
    def lines_named(self) -> set[str]:
        """The lines that settings are for. "" stands for all."""
        return {scope.line for scope, _ in (*map(_headway, self.headways), *map(_span, self.spans))}

    def headway(self, line: Line, period: Period) -> tuple[Scope, float] | None:
        """The setting that holds for a line in a period, with its minutes; inf for no service."""
        own = ((scope._replace(line=line.name), minutes) for scope, minutes in map(_headway, line.headways))
        for settings in (own, map(_headway, self.headways)):
            found = {s.rank: (s, m) for s, m in settings if s.covers(line.name, period.day_type, period.name)}
            if found:
                return found[max(found)]
        return None

    def span(self, line: str, day_type: str) -> tuple[int, int] | None:
        """The minutes between which a line's trips leave, where they are set."""
        found = {scope.rank: span for scope, span in map(_span, self.spans) if scope.covers(line, day_type)}
        return found[max(found)] if found else None


@lru_cache(maxsize=1024)
def _headway(text: str) -> tuple[Scope, float]:
    scope, equals, value = text.rpartition("=")
    try:
        minutes = float(value)
    except ValueError:
        minutes = -1.0
    if equals and value.strip().casefold() in _NO_SERVICE:
        return Scope.parse(scope), float("inf")
    if not equals or not _SHORTEST_HEADWAY <= minutes <= _LONGEST_HEADWAY:
        raise InputError(
            f'headways holds "{text}". Write [line] [day] [period] = minutes or none, as in "7 late = 60". '
            f"The days are {', '.join(DAY_TYPES)}, and the periods {', '.join(PERIOD_NAMES)}."
        )
    return Scope.parse(scope), minutes


def _span(text: str) -> tuple[Scope, tuple[int, int]]:
    scope, equals, value = text.rpartition("=")
    try:
        span = period_minutes(value)
    except InputError:
        span = None
    if not equals or span is None or Scope.parse(scope).period:
        raise InputError(
            f'spans holds "{text}". Write [line] [day] = first-last, such as "7 saturday = 08:00-18:00". '
            f"The days are {', '.join(DAY_TYPES)}."
        )
    return Scope.parse(scope), span
