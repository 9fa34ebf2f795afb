"""Plans of the sample town with their whole appraisal, made once and without a search."""

from dataclasses import replace
from functools import cache
from itertools import cycle, islice

import geotrans
from geotrans.shipped import shipped
from tests.exporters.plans import HOSTILE


@cache
def town():
    return geotrans.load("sample-town", counts=shipped("sample_town/sample_town_counts.csv"))


@cache
def unchanged():
    return geotrans.evaluate(town(), town().today)[0]


@cache
def cut_back():
    """Route 2 is withdrawn, and route 3 runs every 10 minutes."""
    return _cut_back(town())


@cache
def with_hostile_names():
    """The same, with markup and formulas for the names of the town, its stops, streets, routes and group."""
    problem = town()
    network, timetable, zones = problem.network, problem.timetable, problem.demand.zones
    parts = {part: _renamed(getattr(network, part)) for part in ("stops", "platforms", "streets")}
    routes = tuple(replace(route, long_name=HOSTILE[0]) for route in timetable.routes)
    groups = (replace(zones.groups[0], name=HOSTILE[0]),)
    return _cut_back(
        replace(
            problem,
            name='"}</style>' + HOSTILE[0],
            network=replace(network, **parts),
            timetable=replace(timetable, routes=routes, platforms=_renamed(timetable.platforms)),
            demand=replace(problem.demand, zones=replace(zones, groups=groups)),
            provenance=replace(problem.provenance, warnings=HOSTILE, notes=HOSTILE, credits=HOSTILE),
        )
    )


def _renamed(table):
    return replace(table, names=tuple(islice(cycle(HOSTILE), len(table.names))))


def _cut_back(problem):
    lines = [
        replace(line, headway_minutes=10.0, buses=None, departures=()) if line.name == "3" else line
        for line in problem.today
        if line.name != "2"
    ]
    return geotrans.evaluate(problem, lines, cost_per_hour=90, currency="$")[0]
