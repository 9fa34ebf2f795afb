"""Average travel time on a benchmark, by sweeping the routes with origins in vector lanes.

`ready[stop][origin]` is the cost of standing at a stop ready to board: every ride so far, and a transfer
penalty for each. Riding each route in turn lowers it until nothing changes.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.core.compiled import vectors as v
from geotrans.core.graph.route_arrays import Routes, route_at
from geotrans.core.graph.stop_graph import graph_of
from geotrans.jit import hot, inlined
from geotrans.model import Ints, Problem

Table = NDArray[Any]  # vectors of uint8 or uint16 ticks: row `block * stops + stop`


class Sweep(NamedTuple):
    """A benchmark in ticks, with one thread's working tables."""

    ticks: NDArray[Any]  # (stops, stops) for each link
    penalty: int  # ticks for a transfer
    ticks_per_minute: float
    start: Table  # 0 at each origin's own stop and in the lanes that pad the last block; else saturated
    floor: Table  # the quickest ride along links, which no route set beats
    shares: NDArray[np.float32]  # trips, laid out like a table
    trips: float  # their sum
    ready: Table
    before: Table  # (stops, lanes) `ready` as the last round left it


def sweep_of(problem: Problem, *, wide: bool = False) -> Sweep:
    """The tables for a benchmark: 8-bit where whole minutes leave ample room, else 16-bit.

    `wide` tables are 16-bit, and coarse enough that no trip can saturate them.
    """
    graph, penalty = graph_of(problem.network), problem.assumptions.transfer_minutes
    count, slowest = len(graph.terminal), float(graph.minutes.max(initial=0))
    longest = max(float(graph.quickest[np.isfinite(graph.quickest)].max()), slowest)
    whole = not (np.append(graph.minutes, penalty) % 1).any()
    narrow = whole and not wide and 3 * longest + 4 * penalty < 255
    dtype = np.uint8 if narrow else np.uint16
    top, lanes = np.iinfo(dtype).max, v.lane_count(dtype)
    worst = count * (slowest + penalty)  # a trip comes to each stop once at most
    room = (top - 1 - count) / max(1e-6, worst if wide else min(worst, 8 * longest + 12 * penalty))
    ticks_per_minute = 1.0 if narrow else float(np.floor(room) if room >= 1 else room)
    ticks = np.full((count, count), top, dtype)
    ticks[graph.link >= 0] = np.minimum(top, np.rint(graph.minutes * ticks_per_minute))
    start = v.in_blocks(np.where(np.eye(count, dtype=bool), 0, top), lanes, dtype)
    # Rounding each link can take half a tick off it, so with fractional times the floor must lie lower.
    slack = 0 if whole and ticks_per_minute % 1 == 0 else count
    floor = np.clip(np.floor(graph.quickest.T.astype(np.float64) * ticks_per_minute) - slack, 0, top)
    shares = v.in_blocks(problem.demand.trips.T, lanes, np.float32)
    return Sweep(
        ticks=ticks,
        penalty=min(top, round(penalty * ticks_per_minute)),
        ticks_per_minute=ticks_per_minute,
        start=start,
        floor=v.in_blocks(floor, lanes, dtype),
        shares=shares,
        trips=float(shares.sum(dtype=np.float64)),
        ready=v.aligned(len(start), lanes, dtype),
        before=v.aligned(count, lanes, dtype),
    )


@inlined
def ride(sweep: Sweep, ready: Table, first_row: int, route: Ints) -> None:
    """Ride a route from both ends at once, which gives the processor two independent chains of work."""
    count, last = len(sweep.ticks), len(route) - 1
    if last < 1:
        return
    penalty = v.filled(ready, sweep.penalty)
    out_stop, back_stop = route[0], route[last]
    out, back = v.load(ready, first_row + out_stop), v.load(ready, first_row + back_stop)
    for step in range(1, len(route)):
        out_next, back_next = route[step], route[last - step]
        out = v.plus(out, v.splat(sweep.ticks, out_stop * count + out_next))
        waiting = v.load(ready, first_row + out_next)
        v.store(ready, first_row + out_next, v.lower(waiting, v.plus(out, penalty)))
        out = v.lower(out, waiting)
        back = v.plus(back, v.splat(sweep.ticks, back_stop * count + back_next))
        waiting = v.load(ready, first_row + back_next)
        v.store(ready, first_row + back_next, v.lower(waiting, v.plus(back, penalty)))
        back = v.lower(back, waiting)
        out_stop, back_stop = out_next, back_next


@inlined
def _is_final(sweep: Sweep, first_row: int, rounds: int) -> bool:
    """Whether no further round can lower a cost in this block.

    That is so if the last round lowered none. It is also so, a round sooner, if no cost exceeds the quickest
    ride by more than the penalties of a trip with one ride more than there have been rounds.
    """
    ready = sweep.ready
    fall = excess = v.filled(ready, 0)
    for stop in range(len(sweep.ticks)):
        cost = v.load(ready, first_row + stop)
        fall = v.higher(fall, v.minus(v.load(sweep.before, stop), cost))
        excess = v.higher(excess, v.minus(cost, v.load(sweep.floor, first_row + stop)))
        v.store(sweep.before, stop, cost)
    penalties = min((rounds + 1) * sweep.penalty, np.iinfo(ready.dtype).max)
    return not (v.any_below(v.filled(ready, 0), fall) and v.any_below(v.filled(ready, penalties), excess))


@hot
def settle(sweep: Sweep, routes: Routes) -> None:
    """Fill `sweep.ready` with the least costs over these routes."""
    count = len(sweep.ticks)
    for first_row in range(0, len(sweep.ready), count):
        for stop in range(count):
            v.store(sweep.ready, first_row + stop, v.load(sweep.start, first_row + stop))
            v.store(sweep.before, stop, v.load(sweep.start, first_row + stop))
        rounds = 0
        while rounds == 0 or not _is_final(sweep, first_row, rounds):
            for slot in range(len(routes.lengths)):
                ride(sweep, sweep.ready, first_row, route_at(routes, slot))
            rounds += 1


@hot
def mean_minutes(sweep: Sweep, ready: Table) -> tuple[float, bool]:
    """The mean cost in a settled table, and whether every stop reaches every other without saturating.

    If not, the mean counts saturated lanes at their face value, and is no travel time.
    """
    count, ticks, worst = len(sweep.ticks), 0.0, v.filled(ready, 0)
    for first_row in range(0, len(ready), count):
        sums = v.no_sums(ready)
        for row in range(first_row, first_row + count):
            sums = v.add_weighted(sums, v.load(ready, row), sweep.shares, row)
            worst = v.higher(worst, v.load(ready, row))
        ticks += v.total(sums)
    minutes = (ticks / sweep.trips - sweep.penalty) / sweep.ticks_per_minute
    return minutes, not v.any_below(v.filled(ready, -2), worst)


@hot
def travel_minutes(sweep: Sweep, routes: Routes) -> float:
    """The average travel time, or inf if some stop is out of reach of another."""
    settle(sweep, routes)
    minutes, connected = mean_minutes(sweep, sweep.ready)
    return minutes if connected else np.inf
