"""Estimates what a line saves a city's riders, against the other lines swept only once."""

from typing import NamedTuple

import numpy as np

from geotrans.core.compiled import vectors as v
from geotrans.core.estimate.city_sweep import UNREACHED, CitySweep, Steps, Ticks, steps_of, with_loss
from geotrans.core.estimate.sweep import Table
from geotrans.jit import hot, inlined
from geotrans.model import Ints

_NEAREST = 3  # stops of the line at which riders for one destination are taken to choose


class CitySavingTables(NamedTuple):
    """One thread's tables for `city_saving`."""

    onward: Steps  # stop to destination
    arrivals: Table  # rows 2 * position and the next: by any way to the line, and by walking straight to it
    entry: Ints  # (destinations,) where each stands in the next three, if it is near the line
    near: Ints  # the destinations near the line
    positions: Ints  # (destinations * _NEAREST,) of their nearest stops on the line
    walks: Ticks  # (destinations * _NEAREST,) from those


def city_saving_tables_of(sweep: CitySweep) -> CitySavingTables:
    egress = sweep.egress
    destinations = len(egress.starts) - 1
    pairs = np.column_stack([egress.ends, np.repeat(np.arange(destinations), np.diff(egress.starts))])
    return CitySavingTables(
        onward=steps_of(pairs, egress.ticks, len(sweep.lowered)),
        arrivals=v.aligned(2 * sweep.patterns.stops.shape[1], sweep.ready.shape[1], np.uint16),
        entry=np.zeros(destinations, np.int32),
        near=np.zeros(destinations, np.int32),
        positions=np.zeros(destinations * _NEAREST, np.int32),
        walks=np.zeros(destinations * _NEAREST, np.uint16),
    )


@inlined
def _find_destinations(tables: CitySavingTables, route: Ints) -> int:
    """List the destinations within a walk of the route, each with its nearest stops, and count them."""
    onward, walks, positions, count = tables.onward, tables.walks, tables.positions, 0
    for position, stop in enumerate(route):
        for step in range(onward.starts[stop], onward.starts[stop + 1]):
            destination, walk = onward.ends[step], onward.ticks[step]
            entry = tables.entry[destination]
            if entry >= count or tables.near[entry] != destination:
                entry = tables.entry[destination] = count
                tables.near[entry] = destination
                count += 1
                for place in range(entry * _NEAREST, count * _NEAREST):
                    walks[place], positions[place] = UNREACHED, 0
            furthest = entry * _NEAREST
            for place in range(furthest + 1, furthest + _NEAREST):
                furthest = place if walks[place] > walks[furthest] else furthest
            if walk < walks[furthest]:
                walks[furthest], positions[furthest] = walk, position
    return count


@inlined
def _ride(sweep: CitySweep, arrivals: Table, first_row: int, pattern: int) -> None:
    patterns, count = sweep.patterns, sweep.patterns.lengths[pattern]
    wait = v.splat(patterns.waits, pattern)
    on_board = direct = v.filled(arrivals, -1)
    for position in range(count):
        hop = v.splat(patterns.ticks, pattern * patterns.ticks.shape[1] + position)
        on_board, direct = v.plus(on_board, hop), v.plus(direct, hop)
        if pattern % 2:
            row = 2 * (count - 1 - position)
            v.store(arrivals, row, v.lower(on_board, v.load(arrivals, row)))
            v.store(arrivals, row + 1, v.lower(direct, v.load(arrivals, row + 1)))
        else:
            v.store(arrivals, 2 * position, on_board)
            v.store(arrivals, 2 * position + 1, direct)
        row = first_row + patterns.stops[pattern, position]
        on_board = v.lower(on_board, v.plus(v.load(sweep.ready, row), wait))
        direct = v.lower(direct, v.plus(v.load(sweep.access, row), wait))


@hot
def city_saving(sweep: CitySweep, tables: CitySavingTables, slot: int) -> float:
    """Roughly the minutes that the route set in this slot takes off the last sweep's mean.

    It finds the saving of trips that end with the line. Trips that begin with it are taken to save as much as
    those that come back, and trips on the line alone, which that counts twice, are taken off once. Trips that
    use the line between two others are left out.
    """
    arrivals, stops, destinations = tables.arrivals, len(sweep.lowered), len(tables.entry)
    count = _find_destinations(tables, sweep.patterns.stops[2 * slot, : sweep.patterns.lengths[2 * slot]])
    sums = v.no_sums(arrivals)
    for block in range(len(sweep.ready) // stops):
        _ride(sweep, arrivals, block * stops, 2 * slot)
        _ride(sweep, arrivals, block * stops, 2 * slot + 1)
        for entry in range(count):
            row = block * destinations + tables.near[entry]
            before, tolerable = v.load(sweep.costs, row), v.load(sweep.tolerable, row)
            after = direct = v.filled(arrivals, -1)
            for place in range(entry * _NEAREST, (entry + 1) * _NEAREST):
                walk = v.splat(tables.walks, place)
                after = v.lower(after, v.plus(v.load(arrivals, 2 * tables.positions[place]), walk))
                direct = v.lower(direct, v.plus(v.load(arrivals, 2 * tables.positions[place] + 1), walk))
            after, direct = (
                v.lower(before, with_loss(after, tolerable)),
                v.lower(before, with_loss(direct, tolerable)),
            )
            saved = v.plus(v.minus(before, after), v.minus(direct, after))
            sums = v.add_weighted(sums, saved, sweep.both_ways, row)
    return v.total(sums) / sweep.ticks_per_minute
