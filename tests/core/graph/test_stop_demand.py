from dataclasses import replace

from geotrans.core.graph.stop_demand import stop_trips
from geotrans.model import Walks
from tests.core.timetables import benchmark


def test_trips_move_to_the_nearest_stop_with_links():
    problem = benchmark({(0, 1): 1, (1, 3): 1}, {(0, 1): 5, (0, 2): 7, (1, 2): 11, (3, 0): 13})
    connectors = Walks([(0, 1), (0, 0), (1, 2), (1, 3), (2, 3), (3, 2)], [4, 2, 1, 6, 3, 1])
    trips = stop_trips(replace(problem, demand=replace(problem.demand, connectors=connectors)))
    assert trips[0, 3] == trips.sum() == 12
