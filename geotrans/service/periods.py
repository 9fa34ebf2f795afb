"""The periods of each kind of day, with the design period cut into its own."""

from itertools import pairwise

from geotrans.model import Period, Problem
from geotrans.model.inputs import period_minutes
from geotrans.model.periods import DAY_MINUTES, PERIOD_NAMES, day_type_of

DESIGN = "design"
_SHORTEST_MINUTES = 30  # what the design period leaves of another joins a neighbour if it is shorter


def design_period(problem: Problem) -> Period:
    return Period(day_type_of(problem.day), DESIGN, *period_minutes(problem.provenance.period))


def periods_of(day_type: str, design: Period) -> tuple[Period, ...]:
    """The periods in order, from midnight until the last bus of the night."""
    starts = {60.0 * hour for hour in PERIOD_NAMES.values()}
    if day_type == design.day_type:
        clear = (design.start - _SHORTEST_MINUTES, design.end + _SHORTEST_MINUTES)
        starts = {start for start in starts if not clear[0] < start < clear[1]} | {
            0,
            design.start,
            design.end,
        }
    periods = (
        Period(day_type, name_at(min((start + end) / 2, start + _SHORTEST_MINUTES)), start, end)
        for start, end in pairwise(sorted({*starts, 2.0 * DAY_MINUTES}))
    )
    return tuple(design if (p.day_type, p.start) == (design.day_type, design.start) else p for p in periods)


def name_at(minutes: float) -> str:
    return [name for name, hour in PERIOD_NAMES.items() if 60 * hour <= minutes][-1]
