"""The timetable router against a plain search over journeys, and on cases worked by hand."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geotrans.core.routing.router import Preferences, Query, route
from geotrans.model import Route, Walks
from geotrans.model.timetable import Continuation
from tests.timetabling import Run, run, timetable_of

USUAL = Preferences(transfer_minutes=5.0, walk_weight=2.0, wait_weight=2.0, longest_minutes=120.0)


def walks_of(minutes):
    return Walks(np.argwhere(np.isfinite(minutes)), minutes[np.isfinite(minutes)])


def solve(runs, access, transfers, on_foot, period, preferences=USUAL, workers=1, **more):
    zones, places = access.shape
    query = Query(
        day=1,
        period=period,
        places=places,
        access=walks_of(access),
        transfers=walks_of(transfers),
        destinations=np.arange(zones, dtype=np.int32),
        walk_minutes=on_foot.astype(np.float32),
        preferences=preferences,
    )
    timetable = replace(timetable_of(runs, np.zeros((places, 2))), **more)
    return route(query, timetable, np.arange(places, dtype=np.int32), workers)


def plain_costs(runs, access, transfers, times, penalty, walk, wait):
    """(origins, destinations, times) by trying every boarding and alighting."""

    def boardings(walks, time, after):
        return [
            walk * walks[place] + wait * (leaves - time - walks[place]) + aboard(trip, call)
            for trip, each in enumerate(runs)
            for call, (place, _, leaves, may_board, _) in enumerate(each.calls[:-1])
            if may_board and leaves >= time + walks[place] and leaves > after
        ]

    @cache
    def aboard(trip, call):
        calls = runs[trip].calls
        left, (place, arrives, leaves, _, may_alight) = calls[call][2], calls[call + 1]
        options = [np.full(len(access), np.inf)]
        if may_alight:
            options += [
                walk * access[:, place],
                *(penalty + c for c in boardings(transfers[place], arrives, left)),
            ]
        if call + 2 < len(calls):
            options.append(leaves - arrives + aboard(trip, call + 1))
        elif runs[trip].block and trip + 1 < len(runs) and runs[trip + 1].block == runs[trip].block:
            start, _, goes, _, _ = runs[trip + 1].calls[0]
            options += [goes - arrives + aboard(trip + 1, 0)] if start == place else []
        return arrives - left + np.min(options, axis=0)

    nowhere = np.full(len(access), np.inf)
    costs = [[np.min([nowhere, *boardings(walks, time, -1)], axis=0) for time in times] for walks in access]
    return np.transpose(costs, (0, 2, 1))


def random_town(rng, zones):
    places, runs = int(rng.integers(3, 8)), []
    for block in range(rng.integers(1, 9)):
        time, place = float(rng.integers(410, 470)), rng.integers(places)
        name = str(block) if rng.random() < 0.7 else ""
        for _ in range(rng.integers(1, 4)):
            calls = []
            for stop in [place, *rng.integers(places, size=rng.integers(1, 5))]:
                arrives = time + (rng.integers(0, 7) if calls else 0)
                time = arrives + rng.choice([0, 0, 0.5])
                calls.append((stop, arrives, time, rng.random() < 0.9, rng.random() < 0.9))
            runs.append(Run(0, calls, name))
            time, place = time + rng.integers(1, 6), stop if rng.random() < 0.7 else rng.integers(places)
    access = np.where(rng.random((zones, places)) < 0.4, rng.uniform(0, 12, (zones, places)), np.inf)
    transfers = np.where(rng.random((places, places)) < 0.4, rng.uniform(0, 5, (places, places)), np.inf)
    np.fill_diagonal(transfers, 0)
    return runs, access, transfers, rng.uniform(20, 160, (zones, zones)).clip(max=120)


@settings(max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    penalty=st.sampled_from([0.0, 5.0]),
    walk=st.sampled_from([1.0, 2.0, 3.0]),
    wait=st.sampled_from([0.5, 1.0, 2.0, 2.5]),
)
def test_it_finds_the_costs_that_a_plain_search_does(seed, penalty, walk, wait):
    runs, access, transfers, on_foot = random_town(np.random.default_rng(seed), zones=4)
    found = solve(runs, access, transfers, on_foot, (420, 450), Preferences(penalty, walk, wait, 120.0))
    times, walking = np.arange(422.47, 450, 5), on_foot[..., None]
    clock = plain_costs(runs, access, transfers, times, penalty, 1, 1)
    generalised = plain_costs(runs, access, transfers, times, penalty, walk, wait)
    assert found.clock_minutes == pytest.approx(np.minimum(clock, walking).mean(axis=2), abs=0.03)
    assert found.generalised_minutes == pytest.approx(
        np.minimum(generalised, walk * walking).mean(axis=2), abs=0.03
    )
    assert (found.riding_share >= (clock < walking - 0.03).mean(axis=2) - 1e-6).all()
    assert (found.riding_share <= (clock < walking + 0.03).mean(axis=2) + 1e-6).all()


def test_lanes_blocks_and_workers_do_not_change_a_result():
    runs, access, transfers, on_foot = random_town(np.random.default_rng(3), zones=150)
    alone, shared = (solve(runs, access, transfers, on_foot, (420, 450), workers=count) for count in (1, 3))
    last = solve(runs, access[140:], transfers, on_foot[140:, 140:], (420, 450))
    assert alone.riding_share.any()
    for one, many, few in zip(alone, shared, last, strict=True):
        assert (one == many).all() and (one[140:, 140:] == few).all()


def two_doors(runs, period, **more):
    """The clock time between two zones, each a minute from its own stop and two hours from the other."""
    apart = np.where(np.eye(2), 0.0, np.inf)
    return solve(runs, apart + 1, apart, np.full((2, 2), 120.0), period, **more).clock_minutes[0, 1]


def test_a_long_period_is_the_mean_of_all_its_times():
    hourly = [run(0, [0, 1], start, 10) for start in range(360, 1300, 60)]
    assert two_doors(hourly, (360, 1200)) == pytest.approx(60 - 29.97 + 10 + 1, abs=0.01)


def test_last_nights_trips_run_past_midnight_and_tomorrows_follow():
    monday, wednesday = (tuple(np.arange(7) == day) for day in (0, 2))
    assert two_doors([run(0, [0, 1], 1450, 10, days=monday)], (0, 5)) == pytest.approx(21 - 2.47, abs=0.01)
    assert two_doors([run(0, [0, 1], 1450, 10, days=wednesday)], (0, 5)) == 120
    assert two_doors([run(0, [0, 1], 5, 10, days=wednesday)], (1435, 1440)) == pytest.approx(18.53, abs=0.01)


def test_with_no_trip_open_to_the_public_everyone_walks():
    closed = (Route("s", "School", public=False),)
    assert two_doors([run(0, [0, 1], 430, 10)], (420, 425), routes=closed) == 120
    assert two_doors([], (420, 425)) == 120


@pytest.mark.parametrize(
    ("block", "stated", "stays"),
    [("", None, False), ("b", None, True), ("", True, True), ("b", False, False)],
)
def test_riders_keep_their_seats_through_a_block_unless_the_feed_says_otherwise(block, stated, stays):
    runs = [run(0, [0, 2], 430, 10, block=block), run(0, [2, 1], 442, 10, block=block)]
    apart = np.where(np.eye(3), 0.0, np.inf)
    continuations = () if stated is None else (Continuation("t0", "t1", stated),)
    found = solve(runs, apart[:2], apart, np.full((2, 2), 120.0), (420, 425), continuations=continuations)
    assert found.clock_minutes[0, 1] == pytest.approx(452 - 422.47 + (0 if stays else 5), abs=0.01)
