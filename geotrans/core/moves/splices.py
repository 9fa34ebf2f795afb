"""Changes inside a route that several published methods make. Each leaves its candidate in `space.draft`."""

from geotrans.core.compiled.random import below
from geotrans.core.moves.stop_moves import append
from geotrans.core.moves.workspace import Workspace, is_route
from geotrans.jit import hot, inlined
from geotrans.model import Flags, Ints

ADD, REMOVE, REPLACE = range(3)


@inlined
def _splice(route: Ints, position: int, removed: int, stop: int, out: Ints) -> int:
    """The route less `removed` stops at a position, with `stop` there unless it is -1."""
    length = append(out, 0, route, 0, position, 1)
    out[length] = stop
    return append(out, length + (stop >= 0), route, position + removed, len(route) - position - removed, 1)


@hot
def edit_stop(space: Workspace, route: Ints, edit: int, at_ends: bool, allowed: Flags) -> int:
    """Add, remove or replace one stop, drawn evenly from all the ways that leave a valid route.

    A new stop must be `allowed`, unless that is empty. Returns the length, or 0 if there is no way.
    """
    graph, removed, ways, chosen_position, chosen_stop = space.graph, int(edit != ADD), 0, 0, 0
    last = len(route) - removed
    for position in range(1 - at_ends, last + at_ends):
        beside = route[position - 1] if position else route[removed]
        first_link = graph.starts[beside]
        for link in range(first_link, first_link + 1 if edit == REMOVE else graph.starts[beside + 1]):
            stop = -1 if edit == REMOVE else graph.heads[link]
            if stop >= 0 and ((removed and stop == route[position]) or (len(allowed) and not allowed[stop])):
                continue
            if (
                0 < position < last
                and graph.link[beside if stop < 0 else stop, route[position + removed]] < 0
            ):
                continue
            if is_route(space, space.draft[: _splice(route, position, removed, stop, space.draft)]):
                ways += 1
                if below(space.random, ways) == 0:
                    chosen_position, chosen_stop = position, stop
    return _splice(route, chosen_position, removed, chosen_stop, space.draft) if ways else 0


@hot
def splice_at(route: Ints, here: int, other: Ints, there: int, case: int, out: Ints) -> int:
    """A route up to a stop that it shares with another, and the other from there on.

    Case 0 takes both as they are, 1 turns the first round, 2 the other, and 3 both.
    """
    step, other_step = 1 - 2 * (case & 1), 1 - (case & 2)
    kept = here + 1 if step > 0 else len(route) - here
    length = append(out, 0, route, 0 if step > 0 else len(route) - 1, kept, step)
    ahead = len(other) - 1 - there if other_step > 0 else there
    return append(out, length, other, there + other_step, ahead, other_step)
