"""The bus-hours and buses that each period of a day has for the new lines."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from geotrans.model import Period
from geotrans.service.headways import HOURLY, Claim, Means
from geotrans.service.periods import DESIGN, name_at
from geotrans.service.schedule import Schedule

HOURS_TOLERANCE = 0.005  # of the whole network's, since trips are whole
# Where today gives no lead: the service of each period against the peak's.
USUAL_LEVELS = {
    "weekday": {"early": 0.5, "am-peak": 1.0, "midday": 0.7, "pm-peak": 1.0, "evening": 0.5, "late": 0.35},
    "saturday": {"early": 0.35, "am-peak": 0.5, "midday": 0.7, "pm-peak": 0.7, "evening": 0.5, "late": 0.35},
    "sunday": {"early": 0.35, "am-peak": 0.35, "midday": 0.5, "pm-peak": 0.5, "evening": 0.35, "late": 0.35},
}


@dataclass(frozen=True)
class Budget:
    """New lines have the hours of the trips that they replace. What they add to those follows a usual day."""

    fleet: float = math.inf
    used: float = 1.0  # in the design period: the share of the replaced hours that the new lines use
    added: float = 0.0  # and the share of theirs that replace none

    @classmethod
    def after(cls, design_day: Schedule, fleet: float) -> "Budget":
        today, design = design_day.today, design_day.today.design
        todays = today.bus_hours * design.hours
        new, more = design_day.new_hours(design), design_day.hours(design) - todays
        if more > HOURS_TOLERANCE * todays:
            return cls(fleet, added=min(1.0, more / new))
        return cls(fleet, used=min(1.0, new / (new - more)) if new > more else 1.0)

    def means(self, retained: Schedule, period: Period, claims: Sequence[Claim]) -> Means:
        """For a period of a day on which those trips are retained. Its buses are left to the blocks."""
        today = retained.today
        usual = _usual_level(period) / _usual_level(today.design)
        if not today.redesignable.any():
            return Means(math.inf, math.inf, usual, sparing=True)
        trips, tasks = today.trips(retained.day)
        todays = today.hours(period)[trips]
        in_design = today.trips(today.days[0])[1].most_at_once(today.design.start, today.design.end)
        busier = tasks.most_at_once(period.start, period.end) / max(1, in_design)
        added = sum(
            claim.effort / min(claim.design_headway / min(usual, 1.0), max(HOURLY, claim.design_headway))
            for claim in claims
        )
        hours = todays[~retained.retained].sum() + HOURS_TOLERANCE * todays.sum() + self.added * added
        as_designed = sum(claim.effort / claim.design_headway for claim in claims)
        level = min(self.used * hours / (as_designed or 1), max(1.0, busier))
        return Means(float(hours), math.inf, float(level), sparing=not self.added)


def _usual_level(period: Period) -> float:
    name = name_at((period.start + period.end) / 2) if period.name == DESIGN else period.name
    return USUAL_LEVELS[period.day_type][name]
