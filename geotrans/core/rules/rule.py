"""What a rule consists of, and what its quick check and its message are given."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from geotrans.core.graph.stop_graph import Bounds, Graph, Marks
from geotrans.core.rules.coverage_counts import Cover
from geotrans.model import Ints, Line, Metrics, Problem

SLACK = 1e-6  # so that rounding breaks no rule
_MOST_NAMED = 12

Course = tuple[tuple[int, ...], ...]


class Service(NamedTuple):
    """The limits on a whole network and its headways, with every open bound closed."""

    fleet: int  # 0 on a benchmark
    coverage: float
    min_routes: int
    max_routes: int
    layover_share: float
    min_layover_minutes: float
    min_headway: float
    max_headway: float
    clock_face: bool


class Review(NamedTuple):
    """A network after its exact evaluation. Lines that run today are facts, which many rules pass over."""

    problem: Problem
    metrics: Metrics
    lines: Sequence[Line]
    labels: Sequence[str]
    redrawn: Sequence[tuple[str, Line]]  # with their labels, those whose course is not one of today's
    retimed: Sequence[tuple[str, Line]]  # those whose course or headway is not
    before: Sequence[Line]  # what changes are counted from
    load_factors: Sequence[float | None]
    stranded: float  # the percentage of trips that cannot be made


@dataclass(frozen=True, eq=False)
class Penalty:
    """How the city search prices a unit of breach. Rules that share one share a price."""

    first_price: float  # in minutes of the mean trip
    relief: float  # how fast the price falls while the rule is met, against its rise while it is not
    worth_all_routes: float  # the breach that must cost at least as much as all route time


GAPS = Penalty(first_price=1.0, relief=0.1, worth_all_routes=2)  # suits a count of things amiss


@dataclass(frozen=True)
class Rule:
    """A rule's messages and its compiled check: `allows` for one route, or `breach` for a network."""

    faults: Callable[[Review], Iterable[str]]
    allows: Callable[[Graph, Bounds, Marks, Ints], bool] | None = None
    stage: int = 3  # low stages are checked first; from 3 on, the route is known to be drivable
    breach: Callable[[Service, Cover], float] | None = None  # how far it is from being met, or 0
    penalty: Penalty | None = GAPS
    unmet: Callable[[Problem, Service, Cover], str] | None = None  # what a failed search's last network did


def service_of(problem: Problem) -> Service:
    rules = problem.rules
    return Service(
        fleet=(rules.fleet or 0) * problem.is_city,
        coverage=float(rules.coverage or 0),
        min_routes=rules.min_routes or 1,
        max_routes=rules.max_routes or 2**31,
        layover_share=float(problem.assumptions.layover_share),
        min_layover_minutes=float(problem.assumptions.min_layover_minutes),
        min_headway=float(rules.min_headway or 0),
        max_headway=float(rules.max_headway or "inf"),
        clock_face=rules.clock_face,
    )


def course(line: Line) -> Course:
    """What two lines have in common when they are the same route, whichever end they start from."""
    return tuple(sorted(tuple(pattern.stops.tolist()) for pattern in line.patterns))


def listed(rule: str, noun: str, names: Iterable[str]) -> Iterator[str]:
    """The fault, if anything is named."""
    if named := list(names):
        more = f" and {len(named) - _MOST_NAMED} more" if len(named) > _MOST_NAMED else ""
        yield f"{rule}: {noun}{'s' * (len(named) > 1)} {', '.join(named[:_MOST_NAMED])}{more}"


def outside(
    rule: str, unit: str, values: Sequence[tuple[str, float]], *, least: float | None, most: float | None
) -> Iterator[str]:
    """The faults of the labelled routes whose values are out of bounds."""
    for side, sign, bound in (("under", -1, least), ("over", 1, most)):
        if bound is not None:
            beyond = (f"{label} ({value:.4g})" for label, value in values if sign * (value - bound) > SLACK)
            yield from listed(f"{rule} {side} {bound:g} {unit}", "route", beyond)
