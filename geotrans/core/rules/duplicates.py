"""The rule that no two routes are the same. Searches check it as they put a route in a slot."""

from collections.abc import Iterator

from geotrans.core.graph.route_arrays import Routes, route_at
from geotrans.core.rules.rule import Course, Review, Rule, course, listed
from geotrans.jit import hot, inlined
from geotrans.model import Ints


@inlined
def same_route(left: Ints, right: Ints) -> bool:
    """Whether two routes are the same, read in either direction."""
    count = len(left)
    if count != len(right) or count == 0:
        return False
    backwards = left[0] != right[0]
    for position in range(count):
        if left[position] != right[count - 1 - position if backwards else position]:
            return False
    return True


@hot
def is_duplicate(routes: Routes, slot: int, route: Ints) -> bool:
    """Whether any other slot than this one holds the route."""
    for other in range(len(routes.lengths)):
        if other != slot and same_route(route, route_at(routes, other)):
            return True
    return False


def faults(review: Review) -> Iterator[str]:
    first: dict[Course, str] = {}
    copies = []
    for label, line in review.redrawn:
        if course(line) in first:
            copies.append(f"{label} (same as {first[course(line)]})")
        first.setdefault(course(line), label)
    return listed("duplicate routes", "route", copies)


RULE = Rule(faults)
