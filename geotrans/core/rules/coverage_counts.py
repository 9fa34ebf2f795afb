"""Keeps count, during a city's search, of the residents covered and the required stops left out."""

from typing import NamedTuple

import numpy as np

from geotrans.core.rules.coverage import resident_shares, zones_near_stops
from geotrans.jit import hot
from geotrans.model import Floats, Ints, Problem


class Cover(NamedTuple):
    """One thread's counts. A place is a zone, or a required stop, which only that stop covers."""

    starts: Ints  # (stops + 1,)
    places: Ints  # those that each stop covers
    residents: Floats  # (zones,) percent. The places beyond these are the required stops.
    servings: Ints  # (places,) by the patterns counted so far
    totals: Floats  # the percentage of residents covered, and the number of required stops unserved


def cover_of(problem: Problem) -> Cover:
    """The counts with no line at all."""
    near, required, zones = (
        zones_near_stops(problem),
        problem.network.stops.required,
        len(problem.demand.zones),
    )
    stops = np.append(near.owners, np.flatnonzero(required))
    places = np.append(near.values, zones + np.arange(required.sum()))
    order = np.argsort(stops, kind="stable")
    return Cover(
        starts=np.searchsorted(stops[order], np.arange(len(required) + 1)).astype(np.int32),
        places=places[order].astype(np.int32),
        residents=resident_shares(problem),
        servings=np.zeros(zones + required.sum(), np.int32),
        totals=np.array([0.0, required.sum()]),
    )


@hot
def serve(cover: Cover, stops: Ints, change: int) -> None:
    """Count these stops in, with a change of 1, or out again, with -1."""
    for stop in stops:
        for entry in range(cover.starts[stop], cover.starts[stop + 1]):
            place = cover.places[entry]
            cover.servings[place] += change
            if cover.servings[place] == (change > 0):
                if place < len(cover.residents):
                    cover.totals[0] += change * cover.residents[place]
                else:
                    cover.totals[1] -= change
