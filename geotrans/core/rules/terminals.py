"""The rule that routes end at terminals."""

from collections.abc import Iterator

import numpy as np

from geotrans.core.graph.stop_graph import Bounds, Graph, Marks
from geotrans.core.rules.rule import Review, Rule, listed
from geotrans.errors import InfeasibleError
from geotrans.jit import inlined
from geotrans.model import Ints


@inlined
def allows(graph: Graph, bounds: Bounds, marks: Marks, route: Ints) -> bool:
    return graph.terminal[route[0]] and graph.terminal[route[-1]]


def check_terminals(graph: Graph) -> None:
    """Refuse a network on which no route could have its two ends."""
    if graph.terminal[np.unique(graph.heads)].sum() < 2:
        raise InfeasibleError("A route needs two terminals on two-way links. Mark more stops as terminals.")


def faults(review: Review) -> Iterator[str]:
    stops = review.problem.network.stops
    ends = ((label, int(stop)) for label, line in review.redrawn for stop in line.stops[[0, -1]])
    astray = (f"{label} (stop {stops.ids[stop]})" for label, stop in ends if not stops.terminal[stop])
    return listed("ends off a terminal", "route", astray)


RULE = Rule(faults, allows, stage=1)
