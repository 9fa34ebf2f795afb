"""Crossover and the three mutations. A change that fails the checks on a route is not made."""

from typing import NamedTuple

from geotrans.algorithms.published.nsga2.checks import place_unique
from geotrans.core.compiled.random import below, uniform
from geotrans.core.graph.route_arrays import Routes, count_routes, route_at
from geotrans.core.moves.splices import ADD, REMOVE, edit_stop
from geotrans.core.moves.stop_moves import append
from geotrans.core.moves.workspace import Workspace
from geotrans.core.moves.yen import quickest_paths
from geotrans.jit import kernel
from geotrans.model import Floats, Ints


class Rates(NamedTuple):
    """Each operator's chance for each route."""

    crossover: float
    sequence: float
    insert: float
    delete: float


class Detours(NamedTuple):
    """Scratch for the K quickest paths."""

    paths: Routes
    minutes: Floats


@kernel
def reroute(space: Workspace, route: Ints, detours: Detours) -> int:
    """Draft a route in which one of the K quickest paths replaces a random stretch."""
    first, last = below(space.random, len(route)), below(space.random, len(route) - 1)
    first, last = (first, last + 1) if first <= last else (last, first)
    found = quickest_paths(space.graph, int(route[first]), int(route[last]), detours.paths, detours.minutes)
    if not found:
        return 0
    path = route_at(detours.paths, below(space.random, found))
    length = append(space.draft, append(space.draft, 0, route, 0, first, 1), path, 0, len(path), 1)
    return append(space.draft, length, route, last + 1, len(route) - last - 1, 1)


@kernel
def breed(space: Workspace, child: Routes, mate: Routes, rates: Rates, detours: Detours) -> bool:
    """Turn a copy of one parent into its offspring with another. Returns whether any operator took effect."""
    random, draft, any_stop, changed = space.random, space.draft, space.graph.terminal[:0], False
    for slot in range(count_routes(child)):
        if uniform(random) < rates.crossover:
            changed |= place_unique(space, child, slot, route_at(mate, below(random, count_routes(mate))))
    for slot in range(count_routes(child)):
        if uniform(random) < rates.sequence:
            length = reroute(space, route_at(child, slot), detours)
            changed |= place_unique(space, child, slot, draft[:length])
        for edit, rate in ((ADD, rates.insert), (REMOVE, rates.delete)):
            if uniform(random) < rate:
                length = edit_stop(space, route_at(child, slot), edit, edit == REMOVE, any_stop)
                changed |= place_unique(space, child, slot, draft[:length])
    return changed
