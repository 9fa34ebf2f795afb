"""Winners and losers by trip: the spread of gains, and the places that gain or lose most."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from geotrans.appraisal.coverage import near_a_bus, near_pairs
from geotrans.appraisal.travellers import ROUNDING_MINUTES, Travellers, much_longer, served_by
from geotrans.core.routing.router import Journeys, Matrix
from geotrans.model import Flags, Floats, Problem, Timetable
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
    """The neighbourhoods whose trips lose the most minutes, in losses of over five.

    With the plan as the quicker network, they are those that gain most.
    """
    zones, (trips, minutes) = travellers.problem.demand.zones, _losses_by_zone(travellers, quicker, slower)
    near = near_pairs(zones.xy, zones.xy, _PLACE_METRES)
    around = near @ minutes
    least, places = _LEAST_SHARE * around.max(), dict[str, Place]()
    while len(places) < _MOST_PLACES and around.max() > least:
        inside = near[[around.argmax()]].toarray()[0]
        worst = int((minutes * inside).argmax())
        place = Place(
            name=names[worst],
            x=float(zones.xy[worst, 0]),
            y=float(zones.xy[worst, 1]),
            residents=float(zones.population[inside].sum()),
            residents_losing_stop=float(zones.population[inside & loses_stop].sum()),
            trips_per_hour=float(trips[inside].sum()),
            minutes=float(minutes[inside].sum() / trips[inside].sum()),
        )
        places.setdefault(place.name, place)
        around[near @ inside] = 0  # no two places overlap
    return tuple(places.values())


def _losses_by_zone(travellers: Travellers, quicker: Journeys, slower: Journeys) -> tuple[Floats, Floats]:
    """The trips that lose over five minutes, and their minutes, each at the end that fares worse on average.

    Counting both ends would always name the centre, where most trips end.
    """

    def by_zone(at_origin: Matrix, at_destination: Matrix) -> Floats:
        amounts = at_origin.sum(axis=1, dtype=np.float64)
        amounts[travellers.destinations] += at_destination.sum(axis=0, dtype=np.float64)
        return amounts

    trips = travellers.trips
    minutes = trips * (slower.clock_minutes - quicker.clock_minutes)
    mean_loss = by_zone(minutes, minutes) / by_zone(trips, trips).clip(min=1e-30)
    losing, origin_worse = (
        much_longer(quicker, slower),
        mean_loss[:, None] >= mean_loss[travellers.destinations],
    )
    leaving, arriving = losing & origin_worse, losing & ~origin_worse
    return by_zone(trips * leaving, trips * arriving), by_zone(minutes * leaving, minutes * arriving)


def zone_names(problem: Problem) -> tuple[str, ...]:
    """Each zone after the nearest named platform that exists, or a street if that is much nearer."""
    zones, platforms, streets = problem.demand.zones, problem.network.platforms, problem.network.streets
    names, metres = [f"Zone {name}" for name in zones.ids], np.full(len(zones), np.inf)
    landmarks: list[tuple[Sequence[str], Floats, Flags | bool, float]] = []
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
