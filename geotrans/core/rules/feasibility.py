"""The list of rules, and all that is derived from it: the searches' checks and the fault report."""

from collections.abc import Callable, Sequence
from functools import reduce

from geotrans.core.graph.stop_graph import Bounds, Graph, Marks
from geotrans.core.rules import (
    capacity,
    changes,
    connectivity,
    coverage_floor,
    drivability,
    duplicates,
    fleet_size,
    headways,
    route_count,
    route_length,
    route_time,
    terminals,
)
from geotrans.core.rules.coverage_counts import Cover
from geotrans.core.rules.rule import Course, Review, Rule, Service, course
from geotrans.jit import inlined, viewing
from geotrans.model import Ints, Line, Metrics, Problem

RULES = (  # in the order of the fault report
    route_count.RULE,
    drivability.RULE,
    route_length.RULE,
    route_time.RULE,
    terminals.RULE,
    duplicates.RULE,
    connectivity.RULE,
    coverage_floor.RULE,
    changes.RULE,
    fleet_size.RULE,
    headways.RULE,
    capacity.RULE,
)
PENALTIES = tuple(dict.fromkeys(rule.penalty for rule in RULES[::-1] if rule.breach and rule.penalty))
_PENALTY_COUNT = len(PENALTIES)


# A kernel cannot loop over functions, so these two chain the checks, which numba pastes in as source.
def _both(first: Callable[..., bool], second: Callable[..., bool]) -> Callable[..., bool]:
    return viewing(
        lambda g, bounds, marks, route: first(g, bounds, marks, route) and second(g, bounds, marks, route)
    )


def _plus(rest: Callable[..., float], rule: Rule) -> Callable[..., float]:
    breach, own = rule.breach, PENALTIES.index(rule.penalty) if rule.penalty else -1
    if breach is None:
        return rest
    return viewing(
        lambda k, service, cover: rest(k, service, cover) + (breach(service, cover) if k == own else 0.0)
    )


_allows = reduce(_both, [rule.allows for rule in sorted(RULES, key=lambda rule: rule.stage) if rule.allows])
_breach = reduce(_plus, RULES, viewing(lambda k, service, cover: 0.0))


@inlined
def is_valid(graph: Graph, bounds: Bounds, marks: Marks, route: Ints) -> bool:
    """Whether one route meets every rule that concerns it alone."""
    return _allows(graph, bounds, marks, route)


@inlined
def breach_of(penalty: int, service: Service, cover: Cover) -> float:
    """How far a city's network is from the rules with this one of the `PENALTIES`, or for -1 with none."""
    return _breach(penalty, service, cover)


@inlined
def total_breach(service: Service, cover: Cover) -> float:
    """How far a city's network is from all its rules. It is feasible at 0."""
    total = 0.0
    for penalty in range(-1, _PENALTY_COUNT):
        total += breach_of(penalty, service, cover)
    return total


def unmet_rules(problem: Problem, service: Service, cover: Cover) -> str:
    """What a failed search's last network did wrong, and the remedy."""
    broken = (rule.unmet for rule in RULES[::-1] if rule.breach and rule.breach(service, cover) > 1e-10)
    causes = " and ".join(unmet(problem, service, cover) for unmet in broken if unmet)
    return f"the last one tried {causes}. Raise --fleet or --max-headway, or loosen the rule named."


def find_faults(
    problem: Problem,
    lines: Sequence[Line],
    metrics: Metrics,
    *,
    load_factors: Sequence[float | None],
    stranded: float,
    start: Sequence[Line] = (),
) -> tuple[str, ...]:
    """One sentence for each broken rule. `stranded` is the percentage of trips that cannot be made."""
    labels = [line.name or str(position) for position, line in enumerate(lines, 1)]
    labelled = list(zip(labels, lines, strict=True))
    courses, services = set(map(course, problem.today)), set(map(_service, problem.today))
    redrawn = [(label, line) for label, line in labelled if course(line) not in courses]
    retimed = [(label, line) for label, line in labelled if _service(line) not in services]
    before = start or problem.today
    review = Review(problem, metrics, lines, labels, redrawn, retimed, before, load_factors, stranded)
    return tuple(fault for rule in RULES for fault in rule.faults(review))


def _service(line: Line) -> tuple[Course, float]:
    return course(line), round(line.headway_minutes or 0, 4)
