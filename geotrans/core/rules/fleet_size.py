"""The rule that the lines need no more buses than the fleet has."""

from collections.abc import Iterator

from geotrans.core.rules.coverage_counts import Cover
from geotrans.core.rules.rule import SLACK, Review, Rule, Service
from geotrans.jit import inlined
from geotrans.model import Problem


@inlined
def breach(service: Service, cover: Cover) -> float:
    """In percent of the fleet."""
    return 100 * max(0.0, cover.totals.buses - service.fleet) / service.fleet


def unmet(problem: Problem, service: Service, cover: Cover) -> str:
    return f"needed {cover.totals.buses:.1f} buses"


def faults(review: Review) -> Iterator[str]:
    fleet, buses = review.problem.rules.fleet, review.metrics.fleet
    if review.retimed and fleet is not None and buses is not None and buses > fleet + SLACK:
        yield f"too many buses: {buses:.6g}, where the fleet is {fleet}"


# The city search prices buses itself, since a spare one is worth something too.
RULE = Rule(faults, breach=breach, unmet=unmet, penalty=None)
