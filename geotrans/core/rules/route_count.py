"""The rule on the number of routes. The branches of one of today's count once."""

from collections.abc import Iterator

from geotrans.core.rules.coverage_counts import Cover
from geotrans.core.rules.rule import Review, Rule, Service
from geotrans.jit import inlined
from geotrans.model import Problem


@inlined
def breach(service: Service, cover: Cover) -> float:
    return max(0.0, service.min_routes - cover.totals.routes, cover.totals.routes - service.max_routes)


def unmet(problem: Problem, service: Service, cover: Cover) -> str:
    return "had too few or too many routes within the bounds on stops, duration and detour"


def faults(review: Review) -> Iterator[str]:
    problem, rules = review.problem, review.problem.rules
    count = len({(problem.is_city and line.route) or place for place, line in enumerate(review.lines, 1)})
    if rules.min_routes is not None and count < rules.min_routes:
        yield f"too few routes: {count}, where the rules ask for {rules.min_routes}"
    if rules.max_routes is not None and count > rules.max_routes:
        yield f"too many routes: {count}, where the rules allow {rules.max_routes}"


RULE = Rule(faults, breach=breach, unmet=unmet)
