"""Today's bus routes as riders name them, and why any of them is kept out of the redesign."""

from dataclasses import dataclass

import numpy as np

from geotrans.model import Problem


@dataclass(frozen=True, kw_only=True)
class RouteRow:
    id: str
    name: str
    long_name: str
    branches: int  # its lines in the period; 0 if it does not run then
    trips: int | None  # on the day that is planned for
    kept_because: str | None
    public: bool


def route_table(problem: Problem) -> list[RouteRow]:
    timetable, lines = problem.timetable, (*problem.today, *problem.fixed_lines)
    trips = None
    if timetable:
        trips = np.bincount(
            timetable.trips.route, timetable.trips.days[:, problem.day], len(timetable.routes)
        )
    return [
        RouteRow(
            id=route.id,
            name=route.name,
            long_name=route.long_name,
            branches=sum((line.route or line.name) == route.id for line in lines),
            trips=None if trips is None else int(trips[row]),
            kept_because=route.kept_because or None,
            public=route.public,
        )
        for row, route in enumerate(problem.routes)
        if route.mode == "bus"
    ]
