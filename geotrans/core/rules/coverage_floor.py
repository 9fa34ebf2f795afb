"""The rule that a share of the residents live near a served stop."""

from collections.abc import Iterator

from geotrans.core.rules.coverage_counts import Cover
from geotrans.core.rules.rule import SLACK, Penalty, Review, Rule, Service
from geotrans.jit import inlined
from geotrans.model import Problem


@inlined
def breach(service: Service, cover: Cover) -> float:
    return max(0.0, service.coverage - cover.totals.covered)


def unmet(problem: Problem, service: Service, cover: Cover) -> str:
    return f"covered {cover.totals.covered:.1f}% of residents, not {service.coverage:.4g}% (see --coverage)"


def faults(review: Review) -> Iterator[str]:
    floor, covered = review.problem.rules.coverage, review.metrics.coverage
    if floor is not None and covered is not None and covered < floor - SLACK:
        yield f"coverage under {floor:.4g}% of residents: {covered:.4g}%"


RULE = Rule(faults, breach=breach, unmet=unmet, penalty=Penalty(0.05, relief=0.5, worth_all_routes=50))
