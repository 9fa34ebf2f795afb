"""Invented service on the grid city, and plain readings of a timetable."""

from dataclasses import replace

import numpy as np

from geotrans.model import Rules
from geotrans.service.timetabler import Timetabler
from tests.exporters.plans import grid_city

CROSS = ([12, 11, 10], [12, 13, 14], [12, 7, 2], [12, 17, 22])  # four lines from the middle of the grid


def bare_city(**rules):
    """The grid with no service today. Its links take 2 minutes."""
    return replace(grid_city(), today=(), rules=Rules(**rules))


def lines_of(problem, routes, headway):
    lines = (problem.network.line(stops, str(number)) for number, stops in enumerate(routes, 1))
    return [replace(line, headway_minutes=float(headway), buses=1.0) for line in lines]


def week_of(problem, lines):
    timetabler = Timetabler.of(problem)
    return timetabler.week(timetabler.draft(lines))


def departures(timetable, route, day, direction=0):
    """When a route's trips leave their first stop."""
    named = np.array([each.name == route for each in timetable.routes])[timetable.trips.route]
    return np.sort(
        timetable.departures[named & timetable.trips.days[:, day] & (timetable.trips.direction == direction)]
    )


def ours(timetable, day):
    """The trips of the redesignable routes on a day."""
    redesignable = np.array([route.redesignable for route in timetable.routes])[timetable.trips.route]
    return timetable.take(redesignable & timetable.trips.days[:, day])


def hours(timetable, start=0, end=2880):
    return (timetable.arrivals.clip(start, end) - timetable.departures.clip(start, end)).sum() / 60


def buses_needed(timetable, day):
    """The blocks of a day, each of which one bus must be able to run at 40 km/h between trips."""
    table = ours(timetable, day)
    first, last = (
        table.platforms.xy[table.calls.platform[at]] for at in (table.starts[:-1], table.starts[1:] - 1)
    )
    before, after = table.successive_trips(day)
    metres = np.hypot(*(first[after] - last[before]).T)
    assert (
        table.arrivals[before] + (metres - 200).clip(min=0) * 0.0015 <= table.departures[after] + 1e-6
    ).all()
    return len(set(table.trips.blocks) - {""})
