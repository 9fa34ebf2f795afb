"""The rule on the number of stops on a route."""

from collections.abc import Iterator

from geotrans.core.graph.stop_graph import Bounds, Graph, Marks
from geotrans.core.rules.rule import Review, Rule, outside
from geotrans.jit import inlined
from geotrans.model import Ints


@inlined
def allows(graph: Graph, bounds: Bounds, marks: Marks, route: Ints) -> bool:
    return bounds.min_stops <= len(route) <= bounds.max_stops


def faults(review: Review) -> Iterator[str]:
    rules, stops = review.problem.rules, [(label, len(line.stops)) for label, line in review.redrawn]
    return outside("route length", "stops", stops, least=rules.min_stops, most=rules.max_stops)


RULE = Rule(faults, allows, stage=0)
