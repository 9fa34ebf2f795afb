"""An invented town of separate corridors, in which it is plain who rides what."""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from geotrans.appraisal import appraise
from geotrans.model import (
    Assumptions,
    Demand,
    Evaluation,
    Links,
    Metrics,
    Network,
    Plan,
    Platforms,
    Problem,
    Route,
    Stops,
    Walks,
    Zones,
)
from geotrans.model.groups import Group
from tests.timetabling import run, timetable_of

# Two streets 20 km apart, with a stop every 2 km. The last stop is only proposed.
XY = np.array([(2000.0 * along, y) for y in (0, 20_000) for along in range(4)] + [(8000, 20_000)])
NAMES = ("Ash", "Beech", "Cedar", "Damson", "Wren", "Xenops", "Yellowhammer", "Zebra Finch", "Newt")
SOUTH, NORTH = [0, 1, 2, 3], [4, 5, 6, 7]
ROUTES = (Route("s", "1"), Route("n", "2"))


def service(route, platforms, headway=10, first=360, **more):
    """Both ways until 11:00."""
    starts = range(first, 660, headway)
    return [run(route, way, start, 3, **more) for way in (platforms, platforms[::-1]) for start in starts]


def timetable(*services, routes=ROUTES):
    return timetable_of([each for runs in services for each in runs], XY, routes, NAMES)


TODAY = timetable(service(0, SOUTH), service(1, NORTH))


def town(today=TODAY, **assumptions):
    """A zone of 100 residents at each stop that exists, and one trip an hour between those on a street."""
    count, ids = len(XY), TODAY.platforms.ids
    stops = Stops(ids, NAMES, XY, [True] * count, [False] * count)
    platforms = Platforms(ids, NAMES, XY, range(count), [-1] * count, [0] * count, np.arange(count) == 8)
    southern = Group("southern", [0.9] * 4 + [0.1] * 4)
    zones = Zones(tuple("abcdwxyz"), XY[:8], [100] * 8, [10] * 8, groups=(southern,))
    metres = cdist(XY[:8], XY[:8])
    demand = Demand(
        zones, (metres > 0) & (metres < 7000), Walks.in_place(8), (1.3 * metres / 80).clip(max=120)
    )
    network = Network(stops, Links([], []), "EPSG:32631", platforms=platforms)
    return Problem("Corridors", network, demand, Assumptions(**assumptions), timetable=today)


def appraised(planned, problem=None):
    figures = Evaluation(Metrics(), (), (), np.zeros(9), np.zeros(8))
    return appraise(Plan(problem or town(), (), figures, replace(figures), timetable=planned))
