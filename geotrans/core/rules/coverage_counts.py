"""Running counts of a city's network during a search, which the rules' quick checks read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geotrans.core.compiled.records import new_record
from geotrans.core.rules.coverage import resident_shares, zones_near_stops
from geotrans.jit import hot
from geotrans.model import Floats, Ints, Line, Problem


class Totals:
    covered: float  # percent of the residents
    required_unserved: int
    buses: float  # this and the next are the search's to keep
    routes: int


class Cover(NamedTuple):
    """One thread's counts. A place is a zone, or a required stop, which only that stop covers."""

    starts: Ints  # (stops + 1,)
    places: Ints  # those that each stop covers
    residents: Floats  # (zones,) percent. The places beyond these are the required stops.
    servings: Ints  # (places,) by the patterns counted so far
    totals: Totals


def cover_of(problem: Problem, lines: Sequence[Line] = ()) -> Cover:
    """The counts with the stops of the problem's fixed lines, and of these, served."""
    near, zones = zones_near_stops(problem), len(problem.demand.zones)
    required = problem.network.stops.required
    stops = np.append(near.owners, np.flatnonzero(required))
    places = np.append(near.values, zones + np.arange(required.sum()))
    order = np.argsort(stops, kind="stable")
    cover = Cover(
        starts=np.searchsorted(stops[order], np.arange(len(required) + 1)).astype(np.int32),
        places=places[order].astype(np.int32),
        residents=resident_shares(problem),
        servings=np.zeros(zones + required.sum(), np.int32),
        totals=new_record(Totals, required_unserved=required.sum()),
    )
    for line in (*problem.fixed_lines, *lines):
        for pattern in line.patterns:
            serve(cover, pattern.stops.copy(), 1)
    return cover


@hot
def serve(cover: Cover, stops: Ints, change: int) -> None:
    """Count these stops in, with a change of 1, or out again, with -1."""
    for stop in stops:
        for entry in range(cover.starts[stop], cover.starts[stop + 1]):
            place = cover.places[entry]
            cover.servings[place] += change
            if cover.servings[place] == (change > 0):
                if place < len(cover.residents):
                    cover.totals.covered += change * cover.residents[place]
                else:
                    cover.totals.required_unserved -= change
