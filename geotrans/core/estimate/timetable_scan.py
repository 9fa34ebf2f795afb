"""Estimate every trip's cost from a timetable, by a backward connection scan with destinations in lanes.

It follows the router, but on merged zones and in coarser ticks, so that a search can score hundreds of
timetables a second. A cost to go has the time of day added, so riding and waiting need no arithmetic.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geotrans.core.compiled import vectors as v
from geotrans.core.estimate.city_sweep import Steps
from geotrans.core.estimate.sweep import Table
from geotrans.jit import hot, inlined
from geotrans.model import Ints

# The columns of a hop. Times are ticks since the first riders' period began. `READY` is when a rider who
# alights can set off for another bus. A hop that may not be boarded, or left, has the last platform there.
LEAVES, ARRIVES, READY, TAIL, HEAD, VEHICLE = range(6)
# The columns of a boarding: a hop that riders from an origin can walk to, and the last step that catches it.
HOP, ORIGIN, STEP, WALK = range(4)
# The columns of a part, which is one line's rows of both. A part with no vehicles of its own uses today's.
HOPS, BOARDINGS, VEHICLES = range(3)
SIXTEENTHS = 16


class Order(NamedTuple):
    """One thread's hops, from the last to leave to the first. Row 0 stands for no hop."""

    row: Ints  # (hops,) of each hop as given
    hops: Ints  # (rows, 6)
    later: Ints  # (rows,) the next departure from the same platform
    change_starts: Ints  # (rows + 1,)
    changes: Ints  # the first departure that can be caught at each platform within a walk
    origin_starts: Ints  # (origins + 2,)
    boardings: Ints  # (boardings, 4) by origin, with rows in place of hops
    latest: Ints  # (platforms + 1,) scratch
    counts: Ints  # (ticks + 1,) scratch


class Costing(NamedTuple):
    """One way of counting a trip's cost, in ticks."""

    walk_weight: int  # in sixteenths, as is the next
    wait_weight: int
    transfer: int
    first_times: Ints  # of setting out, by origin
    step: int
    steps: int
    egress: Table  # by platform: the weighted walk to each destination
    on_foot: Table  # by origin: the cost without a bus


class CostsToGo(NamedTuple):
    """One thread's working tables, for a block of destinations."""

    aboard: Table  # by vehicle
    waiting: Table  # by row: at the platform, in time for this departure
    at_home: Table  # by step; unreached between origins


@hot
def arrange(order: Order, hops: Ints, parts: Ints, todays_vehicles: int) -> None:
    """Sort the hops by time."""
    counts, rows = order.counts, order.hops
    for tick in range(len(counts)):
        counts[tick] = 0
    for hop in range(len(hops)):
        counts[hops[hop, LEAVES]] += 1
    last = len(hops)
    for tick in range(len(counts)):
        counts[tick], last = last, last - counts[tick]
    first, vehicles = 0, todays_vehicles
    for part in range(len(parts)):
        for hop in range(first, first + parts[part, HOPS]):
            row = order.row[hop] = counts[hops[hop, LEAVES]]
            counts[hops[hop, LEAVES]] -= 1
            for column in range(VEHICLE):
                rows[row, column] = hops[hop, column]
            rows[row, VEHICLE] = hops[hop, VEHICLE] + vehicles * (parts[part, VEHICLES] > 0)
        first, vehicles = first + parts[part, HOPS], vehicles + parts[part, VEHICLES]


@hot
def group_by_origin(order: Order, boardings: Ints, parts: Ints) -> None:
    starts = order.origin_starts
    for origin in range(len(starts)):
        starts[origin] = 0
    for each in range(len(boardings)):
        starts[boardings[each, ORIGIN] + 2] += 1
    for origin in range(2, len(starts)):
        starts[origin] += starts[origin - 1]
    first_hop = first = 0
    for part in range(len(parts)):
        for each in range(first, first + parts[part, BOARDINGS]):
            place = starts[boardings[each, ORIGIN] + 1]
            starts[boardings[each, ORIGIN] + 1] += 1
            order.boardings[place, HOP] = order.row[first_hop + boardings[each, HOP]]
            order.boardings[place, STEP], order.boardings[place, WALK] = (
                boardings[each, STEP],
                boardings[each, WALK],
            )
        first_hop, first = first_hop + parts[part, HOPS], first + parts[part, BOARDINGS]


@hot
def connect(order: Order, transfers: Steps, count: int) -> None:
    """Find the departures that each of so many sorted hops connects with."""
    rows, latest, later, found = order.hops, order.latest, order.later, 0
    for platform in range(len(latest)):
        latest[platform] = 0
    for row in range(1, count + 1):
        order.change_starts[row] = found
        for step in range(transfers.starts[rows[row, HEAD]], transfers.starts[rows[row, HEAD] + 1]):
            other, there = latest[transfers.ends[step]], rows[row, READY] + transfers.ticks[step]
            while other and rows[other, LEAVES] < there:
                other = later[other]
            order.changes[found] = other
            found += other > 0
        later[row], latest[rows[row, TAIL]] = latest[rows[row, TAIL]], row
    order.change_starts[count + 1] = found


@inlined
def _weighted(table: Table, ticks: int, sixteenths: int) -> Any:
    return v.filled(table, ticks * sixteenths >> 4)


@hot
def scan(order: Order, costing: Costing, to_go: CostsToGo, count: int, totals: Table) -> None:
    """Fill `totals`, by block and origin, with the cheapest journeys' costs summed over the steps."""
    aboard, waiting, at_home, rows = to_go.aboard, to_go.waiting, to_go.at_home, order.hops
    platforms, origins, never = len(order.latest), len(order.origin_starts) - 2, v.filled(aboard, -1)
    extra, wait = costing.wait_weight - SIXTEENTHS, costing.wait_weight
    v.store(waiting, 0, never)
    for block in range(len(totals) // origins):
        for vehicle in range(len(aboard)):
            v.store(aboard, vehicle, never)
        for row in range(1, count + 1):
            changing, arrives = never, rows[row, ARRIVES]
            for change in range(order.change_starts[row], order.change_starts[row + 1]):
                changing = v.lower(changing, v.load(waiting, order.changes[change]))
            changing = v.minus(
                v.plus(changing, v.filled(aboard, costing.transfer)), _weighted(aboard, arrives, extra)
            )
            leaving = v.plus(
                v.load(costing.egress, block * platforms + rows[row, HEAD]), v.filled(aboard, arrives)
            )
            best = v.lower(v.lower(changing, leaving), v.load(aboard, rows[row, VEHICLE]))
            v.store(aboard, rows[row, VEHICLE], best)
            best = v.plus(best, _weighted(aboard, rows[row, LEAVES], extra))
            v.store(waiting, row, v.lower(best, v.load(waiting, order.later[row])))
        for origin in range(origins):
            for each in range(order.origin_starts[origin], order.origin_starts[origin + 1]):
                step, walk = order.boardings[each, STEP], order.boardings[each, WALK]
                best = v.minus(v.load(waiting, order.boardings[each, HOP]), _weighted(aboard, walk, wait))
                best = v.plus(best, _weighted(aboard, walk, costing.walk_weight))
                v.store(at_home, step, v.lower(best, v.load(at_home, step)))
            best, total, on_foot = (
                never,
                v.filled(aboard, 0),
                v.load(costing.on_foot, block * origins + origin),
            )
            for step in range(costing.steps - 1, -1, -1):
                best = v.lower(best, v.load(at_home, step))
                v.store(at_home, step, never)
                now = _weighted(aboard, costing.first_times[origin] + step * costing.step, wait)
                total = v.plus(total, v.lower(on_foot, v.minus(best, now)))
            v.store(totals, block * origins + origin, total)


@hot
def excess(totals: Table, floor: Table, most: int, weights: NDArray[np.float32]) -> float:
    """The weighted sum of what the totals exceed their floor by, counting no more than `most` of each."""
    sums = v.no_sums(totals)
    for row in range(len(totals)):
        over = v.lower(v.minus(v.load(totals, row), v.load(floor, row)), v.filled(totals, most))
        sums = v.add_weighted(sums, over, weights, row)
    return v.total(sums)
