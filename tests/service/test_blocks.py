import numpy as np
import pytest

from geotrans.service import blocks
from geotrans.service.blocks import Tasks, chain

PLACES = np.array([0.0, 1.0, 12.0, 30.0])  # along a road, in minutes


def empty_minutes(sources, targets):
    return np.abs(PLACES[sources, None] - PLACES[targets])


def random_tasks(seed, count):
    random = np.random.default_rng(seed)
    leave = random.integers(300, 600, count).astype(float)
    arrive = leave + random.integers(5, 50, count)
    origin, destination, route = random.integers(0, len(PLACES), (3, count)).astype(np.int32)
    return Tasks(leave, arrive, arrive + 3, origin, destination, route, leave, np.full(count, -1, np.int32))


def fewest_buses(tasks):
    """Trips less the largest matching of each to a next, by augmenting paths."""
    follows = tasks.ready[:, None] + empty_minutes(tasks.destination, tasks.origin) <= tasks.leave
    before = {}

    def match(trip, seen):
        for after in np.flatnonzero(follows[trip]).tolist():
            if after not in seen:
                seen.add(after)
                if after not in before or match(before[after], seen):
                    before[after] = trip
                    return True
        return False

    return sum(not match(trip, set()) for trip in range(len(follows)))


def check_runnable(found):
    tasks, linked = found.tasks, np.flatnonzero(found.successor >= 0)
    after = found.successor[linked]
    between = np.abs(PLACES[tasks.destination[linked]] - PLACES[tasks.origin[after]])
    assert len(set(after)) == len(after)
    assert (tasks.ready[linked] + between <= tasks.leave[after]).all()
    assert (found.numbers[linked] == found.numbers[after]).all()
    assert set(found.numbers) == set(range(found.vehicles))


@pytest.mark.parametrize("seed", range(20))
def test_a_small_day_takes_the_fewest_buses_possible(seed):
    found = chain(tasks := random_tasks(seed, 40), empty_minutes)
    check_runnable(found)
    assert found.vehicles == fewest_buses(tasks)


@pytest.mark.parametrize("seed", range(5))
def test_a_large_day_comes_near_and_gets_there_to_fit_a_fleet(seed):
    tasks = random_tasks(seed, blocks._QUICKLY_EXACT + 50)
    fewest, found = fewest_buses(tasks), chain(tasks, empty_minutes)
    check_runnable(found)
    assert fewest <= found.vehicles <= 1.15 * fewest
    assert chain(tasks, empty_minutes, fleet=fewest).vehicles == fewest


def test_todays_blocks_hold_unless_the_fleet_is_short():
    leave, here = np.array([0.0, 20.0, 40.0]), np.zeros(3, np.int32)
    tasks = Tasks(leave, leave + 10, leave + 12, here, here, here, leave, np.array([2, -1, -1], np.int32))
    assert chain(tasks, empty_minutes).successor.tolist() == [2, -1, -1]
    assert chain(tasks, empty_minutes, fleet=1).successor.tolist() == [1, 2, -1]
    assert tasks.take([0, 1]).successor.tolist() == [-1, -1]


def test_a_bus_keeps_to_its_route_where_that_costs_none():
    leave, here = np.array([0.0, 1.0, 20.0, 21.0]), np.zeros(4, np.int32)
    tasks = Tasks(leave, leave + 10, leave + 12, here, here, np.array([0, 1, 0, 1]), leave, here - 1)
    assert chain(tasks, empty_minutes).numbers.tolist() == [0, 1, 0, 1]
