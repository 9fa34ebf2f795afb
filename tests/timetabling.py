"""Small timetables, written out call by call."""

from typing import NamedTuple

import numpy as np

from geotrans.model import Calls, Route, Timetable, TimetablePlatforms, Trips


class Run(NamedTuple):
    """One trip. Each call is (platform, arrival, departure, may board, may alight)."""

    route: int
    calls: list
    block: str = ""
    days: tuple = (True,) * 7


def run(route, platforms, start, hop_minutes, **more):
    times = start + hop_minutes * np.arange(len(platforms))
    return Run(route, [(p, t, t, True, True) for p, t in zip(platforms, times, strict=True)], **more)


def timetable_of(runs, xy, routes=None, names=None):
    """A timetable whose platforms are the network's, in order."""
    ids = tuple(f"p{number}" for number in range(len(xy)))
    routes = routes or [Route(f"r{n}", str(n)) for n in range(max((r.route for r in runs), default=0) + 1)]
    count, calls = len(runs), [(trip, *call) for trip, each in enumerate(runs) for call in each.calls]
    trips = Trips(
        ids=tuple(f"t{number}" for number in range(count)),
        headsigns=("",) * count,
        blocks=tuple(each.block for each in runs),
        route=[each.route for each in runs],
        direction=[-1] * count,
        shape=[-1] * count,
        days=[each.days for each in runs],
    )
    columns = list(zip(*calls, strict=True)) or [()] * 6
    platforms = TimetablePlatforms(ids, names or ids, ("",) * len(ids), xy, np.arange(len(ids)))
    return Timetable(tuple(routes), platforms, trips, Calls(*columns, timed=[True] * len(calls)))
