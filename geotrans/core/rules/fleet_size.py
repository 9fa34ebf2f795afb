"""The rule that the lines need no more buses than the fleet has."""

from collections.abc import Iterator

from geotrans.core.rules.coverage_counts import Cover
from geotrans.core.rules.rule import SLACK, Review, Rule, Service
from geotrans.jit import inlined
from geotrans.model import Problem, Rules

FAULTS = ("too many buses", "too many bus-hours")
_HOURS_SLACK = 1.01  # trips are whole


@inlined
def breach(service: Service, cover: Cover) -> float:
    """In percent of the fleet."""
    return 100 * max(0.0, cover.totals.buses - service.fleet) / service.fleet


def unmet(problem: Problem, service: Service, cover: Cover) -> str:
    return f"needed {cover.totals.buses:.1f} buses"


def faults(review: Review) -> Iterator[str]:
    fleet, buses = review.problem.rules.fleet, review.metrics.fleet
    if review.retimed and fleet is not None and buses is not None and buses > fleet + SLACK:
        yield f"{FAULTS[0]}: {buses:.6g}, where the fleet is {fleet}"


def timetable_faults(rules: Rules, peak_vehicles: int, bus_hours: float) -> Iterator[str]:
    """The same from a timetable's blocks, which settle it."""
    if rules.fleet is not None and peak_vehicles > rules.fleet:
        yield (
            f"{FAULTS[0]}: the blocks need {peak_vehicles}, where the fleet is {rules.fleet}; "
            f"--fleet {peak_vehicles} would do"
        )
    if rules.bus_hours is not None and bus_hours > _HOURS_SLACK * rules.bus_hours:
        yield f"{FAULTS[1]}: {bus_hours:.4g} in each hour, where --bus-hours is {rules.bus_hours:.4g}"


# The city search prices buses itself, since a spare one is worth something too.
RULE = Rule(faults, breach=breach, unmet=unmet, penalty=None)
