"""The quick scan and the count of buses, held to plain versions."""

from functools import cache

import numpy as np
import pytest

from geotrans.algorithms.anneal.redesign.riders import Riders, Scanner, Window
from geotrans.algorithms.anneal.redesign.trips import Calling, hop_rows, part_of
from geotrans.core.compiled import vectors as v
from geotrans.core.estimate.city_sweep import UNREACHED, steps_of
from geotrans.core.estimate.peak_buses import peak_buses
from geotrans.core.estimate.timetable_scan import Costing

PLATFORMS, ORIGINS, DESTINATIONS, STEPS, TRANSFER = 7, 3, 66, 6, 5
WINDOW = Window(0.0, 30.0, 200.0, 10.0, False)


def plain_totals(trips, walks, egress, between, on_foot, walk_weight, wait_weight):
    """A trip is a list of (platform, minute)."""

    def waiting(platform, time):
        onward = (
            wait_weight * (leaves - time) + aboard(trip, call)
            for trip, calls in enumerate(trips)
            for call, (at, leaves) in enumerate(calls[:-1])
            if at == platform and leaves >= time
        )
        return np.min([np.full(DESTINATIONS, np.inf), *onward], axis=0)

    @cache
    def aboard(trip, call):
        (_, left), (here, time) = trips[trip][call : call + 2]
        choices = [walk_weight * egress[here]]
        choices += [
            TRANSFER + wait_weight * w + waiting(to, time + w)
            for (at, to), w in between.items()
            if at == here
        ]
        choices += [aboard(trip, call + 1)] if call + 2 < len(trips[trip]) else []
        return time - left + np.min(choices, axis=0)

    def cheapest(origin, time):
        rides = (walk_weight * walk + waiting(at, time + walk) for at, walk in enumerate(walks[:, origin]))
        return np.min([walk_weight * on_foot[origin], *rides], axis=0)

    return np.array(
        [sum(cheapest(origin, origin + 5 * step) for step in range(STEPS)) for origin in range(ORIGINS)]
    )


@pytest.mark.parametrize(("seed", "walk_weight", "wait_weight"), [(0, 1, 1), (1, 2, 2), (2, 3, 2), (3, 1, 2)])
def test_the_scan_finds_every_cheapest_journey(seed, walk_weight, wait_weight):
    rng = np.random.default_rng(seed)
    walks, egress = rng.integers(0, 25, (PLATFORMS, ORIGINS)), rng.integers(0, 60, (PLATFORMS, DESTINATIONS))
    on_foot = rng.integers(30, 120, (ORIGINS, DESTINATIONS))
    between = {(at, at): 0 for at in range(PLATFORMS)} | {(0, 1): 3, (1, 0): 3, (2, 5): 1}

    def table(minutes):
        return v.in_blocks(walk_weight * minutes, 64, np.uint16)

    nowhere = np.full(DESTINATIONS, UNREACHED // walk_weight)
    costing = Costing(
        16 * walk_weight,
        16 * wait_weight,
        TRANSFER,
        np.arange(ORIGINS, dtype=np.int32),
        5,
        STEPS,
        table(np.vstack([egress, nowhere])),
        table(on_foot),
    )
    transfers = steps_of(np.array(list(between)), np.array(list(between.values()), np.uint16), PLATFORMS + 1)
    riders = Riders(WINDOW, 1.0, walks.astype(np.uint16), transfers, costing, costing, np.zeros((0, 64)))
    trips, parts = [], []
    for _ in range(5):
        platforms = rng.permutation(PLATFORMS)[:4]
        times = np.sort(rng.integers(-10, 70, 4))[:, None] + rng.integers(1, 6, 4).cumsum()
        points = np.array(
            [(k, o, walks[at, o]) for k, at in enumerate(platforms[:-1]) for o in range(ORIGINS)]
        )
        calling = Calling(platforms[:-1], platforms[1:], points)
        parts.append(part_of([hop_rows(riders, calling, times[:, :-1], times[:, 1:], np.arange(4))], 4, None))
        trips += [list(zip(platforms.tolist(), row, strict=True)) for row in times.tolist()]
    scanner = Scanner(riders, 0)
    scanner.load(parts[:2])  # its tables must grow, and forget these
    scanner.totals(costing)
    scanner.load(parts)
    expected = plain_totals(trips, walks, egress, between, on_foot, walk_weight, wait_weight)
    assert (expected < STEPS * walk_weight * on_foot).any()
    assert np.array_equal(v.from_blocks(scanner.totals(costing), ORIGINS, DESTINATIONS), expected)


@pytest.mark.parametrize("seed", range(20))
def test_peak_buses_are_those_of_blocks_in_which_the_last_bus_in_goes_out_first(seed):
    rng = np.random.default_rng(seed)
    departs = rng.integers(1, 70, 25)
    columns = rng.integers(0, 3, 25), departs, rng.integers(0, 4, 25), departs + rng.integers(1, 25, 25)
    trips, busy = np.column_stack(columns).astype(np.int32), np.zeros(100, int)
    waiting = [[] for _ in range(4)]
    for minute in range(100):
        for terminus in trips[trips[:, 3] == minute, 2]:
            waiting[terminus].append(minute)
        for terminus, _, _, free in trips[trips[:, 1] == minute]:
            busy[waiting[terminus].pop() if waiting[terminus] else minute : free] += 1
    deficits = np.zeros((4, 100), np.int32)
    assert peak_buses(trips, deficits, np.zeros((2, 100), np.int32), 20, 60) == busy[20:60].max()
    assert not deficits.any()
