"""Winners and losers by trip: the spread of gains, and the places that gain or lose most."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from geotrans.appraisal.coverage import near_a_bus, near_pairs
from geotrans.appraisal.travellers import ROUNDING_MINUTES, Travellers, much_longer, served_by
from geotrans.core.routing.router import Journeys, Matrix
from geotrans.model import Flags, Problem, Timetable
from geotrans.model.appraisal import ZoneChanges
from geotrans.model.changes import Band, Place

_STEPS = (1, 5, 10, 20)  # minutes, either way
_PLACE_METRES = 600.0
_MOST_PLACES = 10
_LEAST_SHARE = 0.02  # of the minutes of the first place, for another to be worth naming


def spread(travellers: Travellers, before: Journeys, after: Journeys) -> tuple[Band, ...]:
    saved = before.clock_minutes - after.clock_minutes
    band = np.full(saved.shape, len(_STEPS), np.int8)
    for minutes in _STEPS:
        band += saved > minutes + ROUNDING_MINUTES
        band -= saved < -minutes - ROUNDING_MINUTES
    served, edges = served_by(before), [None, *(-step for step in _STEPS[::-1]), *_STEPS, None]
    return tuple(
        Band(
            label=_label(least, most),
            least_minutes=least,
            most_minutes=most,
            all_trips=travellers.percent(band == number),
            served_trips=travellers.percent(band == number, served),
        )
        for number, (least, most) in enumerate(pairwise(edges))
    )


def _label(least: int | None, most: int | None) -> str:
    if least is not None and least > 0:
        return f"over {least} min quicker" if most is None else f"{least} to {most} min quicker"
    if most is not None and most < 0:
        return f"over {-most} min slower" if least is None else f"{-most} to {-least} min slower"
    return "within a minute"


def zone_changes(travellers: Travellers, plan: Timetable, before: Journeys, after: Journeys) -> ZoneChanges:
    problem, served = travellers.problem, travellers.trips * served_by(before)
    assert problem.timetable is not None
    return ZoneChanges(
        served_trips=served.sum(axis=1, dtype=np.float64),
        losing_trips=(served * much_longer(before, after)).sum(axis=1, dtype=np.float64),
        gaining_trips=(served * much_longer(after, before)).sum(axis=1, dtype=np.float64),
        had_stop=near_a_bus(problem, problem.timetable),
        has_stop=near_a_bus(problem, plan),
    )


def places_slowed(
    travellers: Travellers, quicker: Journeys, slower: Journeys, names: Sequence[str], loses_stop: Flags
) -> tuple[Place, ...]:
    """The neighbourhoods whose trips, from or to them, lose the most minutes in losses of over five.

    With the plan as the quicker network, they are those that gain most.
    """
    zones = travellers.problem.demand.zones
    trips = travellers.trips * much_longer(quicker, slower)
    minutes: Matrix = trips * (slower.clock_minutes - quicker.clock_minutes)
    left = minutes.sum(axis=1, dtype=np.float64)
    left[travellers.destinations] += minutes.sum(axis=0, dtype=np.float64)
    near = near_pairs(zones.xy, zones.xy, _PLACE_METRES)
    places: dict[str, Place] = {}
    free, least = np.ones(len(zones), np.bool_), 0.0
    while len(places) < _MOST_PLACES:
        around = (near @ (left * free)) * free
        if around.max() <= least:
            break
        least = max(least, _LEAST_SHARE * around.max())
        inside = near[[around.argmax()]].toarray()[0] & free
        worst, ending = int((left * inside).argmax()), inside[travellers.destinations]
        count = _from_or_to(trips, inside, ending)
        place = Place(
            name=names[worst],
            x=float(zones.xy[worst, 0]),
            y=float(zones.xy[worst, 1]),
            residents=float(zones.population[inside].sum()),
            residents_losing_stop=float(zones.population[inside & loses_stop].sum()),
            trips_per_hour=count,
            minutes=_from_or_to(minutes, inside, ending) / count,
        )
        places.setdefault(place.name, place)
        free &= ~inside
    return tuple(sorted(places.values(), key=lambda place: -place.trips_per_hour * place.minutes))


def _from_or_to(amounts: Matrix, origins: Flags, destinations: Flags) -> float:
    return float(amounts[origins].sum() + amounts[:, destinations][~origins].sum())


def zone_names(problem: Problem) -> tuple[str, ...]:
    """Each zone after the nearest named platform that exists, or a street if that is much nearer."""
    zones, platforms, streets = problem.demand.zones, problem.network.platforms, problem.network.streets
    names, metres = [f"Zone {name}" for name in zones.ids], np.full(len(zones), np.inf)
    landmarks = []
    if streets:
        landmarks.append((streets.names, streets.xy[streets.ends].mean(axis=1), True, _PLACE_METRES / 2))
    if platforms:
        landmarks.append((platforms.names, platforms.xy, ~platforms.generated, 0.0))
    for labels, xy, real, handicap in landmarks:
        named = np.flatnonzero(np.array([bool(label.strip()) for label in labels]) & real)
        gaps, nearest = KDTree(xy[named]).query(zones.xy)
        for zone in np.flatnonzero(gaps + handicap < metres):
            names[zone] = " ".join(labels[named[nearest[zone]]].split())
        metres = np.minimum(metres, gaps + handicap)
    return tuple(names)
