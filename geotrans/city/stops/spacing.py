"""Thin out stops that lie closer along a street than the spacing asked for."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from geotrans.city.stops.platforms import platform_spots
from geotrans.city.streets.geometry import Indices, StreetMap, cheapest, dots, norms
from geotrans.model import Platforms, Stops

_CLEARANCE = 0.8  # of the spacing. Stops are kept by merit, not in a row, so the gaps come out wider.
_IN_LINE = 0.8  # the least cosine between a street and the way to a stop that lies along it


def consolidate(
    city: StreetMap, stops: Stops, platforms: Platforms, pairs: Indices, spacing_metres: float | None
) -> Platforms:
    """The platforms, with those to be passed marked. A stop that stays keeps only its facing pair.

    The busiest stops stay, as do those that must be served, and those off the streets.
    """
    replaced_by = np.full(len(platforms.ids), -1)
    if spacing_metres:
        instead = _stop_instead(city, stops, platforms, pairs, _CLEARANCE * spacing_metres)
        spots, choices = platform_spots(platforms), pairs[instead[platforms.stop]]
        heading = city.heading(spots)
        same_way = np.column_stack([dots(heading, heading[side]) for side in choices.T])
        nearest = choices[np.arange(len(choices)), same_way.argmax(axis=1)]
        is_kept = (np.arange(len(choices))[:, None] == choices).any(axis=1) | (platforms.arc < 0)
        replaced_by = np.where(
            is_kept | (same_way.max(axis=1) < 0.5) & (instead[platforms.stop] == platforms.stop), -1, nearest
        )
    return replace(platforms, replaced_by=replaced_by.astype(np.int32))


def _stop_instead(
    city: StreetMap, stops: Stops, platforms: Platforms, pairs: Indices, clearance_metres: float
) -> Indices:
    """For each stop, the one that takes its riders: itself if it stays."""
    on_road = np.flatnonzero(pairs[:, 0] >= 0)
    axis, xy = city.heading(platform_spots(platforms).take(pairs[:, 0])), stops.xy
    near = on_road[KDTree(xy[on_road]).query_pairs(clearance_metres, output_type="ndarray")]
    one, other = np.vstack([near, near[:, ::-1]]).T
    gap = norms(xy[other] - xy[one])
    along = (
        np.minimum(*(abs(dots(xy[other] - xy[one], axis[stop])) for stop in (one, other))) >= _IN_LINE * gap
    )
    one, other, gap = one[along], other[along], gap[along]
    departures = np.bincount(platforms.stop, platforms.departures, len(stops))
    closed = np.zeros(len(stops), bool)
    for stop in np.lexsort(
        (xy[:, 1], xy[:, 0], ~stops.terminal, -departures.round(), departures == 0, ~stops.required)
    ):
        if not closed[stop]:
            closed[other[one == stop]] = True
            closed &= ~stops.required
    instead, rows = np.arange(len(stops)), np.flatnonzero(closed[one] & ~closed[other])
    rows = rows[cheapest(one[rows], gap[rows])]
    instead[one[rows]] = other[rows]
    return instead
