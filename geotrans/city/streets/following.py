"""Make paths follow the lines that a feed draws for them, where the best path takes other streets."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import shapely

from geotrans.city.streets.geometry import Indices, Spots, StreetMap, cheapest, dots, join_spots, norms, ranks
from geotrans.city.streets.matching import choose_spots_in_order
from geotrans.city.streets.router import Router
from geotrans.model import Floats, Ragged

_ASTRAY_METRES = 45.0
_WAYPOINT_METRES = 120.0  # apart, along the drawing
_ON_STREET_METRES = 25.0
_SAME_WAY = 0.8  # the least cosine between the drawing and the street
_CANDIDATES = 2
_LONGEST = (1.25, 80.0)  # a path may be this multiple of the drawing, plus these metres
_ABSURD = (1.6, 150.0)
_LEG_MINUTES = 12.0


def follow_drawings(
    router: Router, paths: Ragged, start: Spots, end: Spots, drawings: Mapping[int, Floats]
) -> Ragged:
    """The paths, with a closer one for each that strays from its drawing, where the streets allow.

    A path that stays far longer than its drawing is not the way that the bus goes, and is left empty.
    """
    rows = np.array([row for row in drawings if min(start.arc[row], end.arc[row]) >= 0], int)
    lines = np.array([shapely.LineString(drawings[row]) for row in rows.tolist()], object)
    gaps = _gaps(router.city, paths.take(rows), start.take(rows), end.take(rows), lines)
    rows, lines, gaps = (each[gaps > _ASTRAY_METRES] for each in (rows, lines, gaps))
    if not len(rows):
        return paths
    start, end = start.take(rows), end.take(rows)
    traced = _through_waypoints(router, start, end, lines)
    closer = _gaps(router.city, traced, start, end, lines) < gaps - _ON_STREET_METRES
    closer &= router.metres(traced, start, end) <= _LONGEST[0] * shapely.length(lines) + _LONGEST[1]
    too_long = router.metres(paths.take(rows), start, end) > _ABSURD[0] * shapely.length(lines) + _ABSURD[1]
    chosen = list(paths)
    for position in np.flatnonzero(closer | too_long).tolist():
        chosen[rows[position]] = traced[position] if closer[position] else np.empty(0, np.int32)
    return Ragged.of_indices(chosen)


def _gaps(city: StreetMap, paths: Ragged, start: Spots, end: Spots, lines: np.ndarray) -> Floats:
    """How far each path and its drawing lie apart at most; inf where there is no path."""
    found = np.flatnonzero(paths.lengths)
    drawn = city.draw_all(paths.take(found), start.take(found), end.take(found))
    gaps = np.full(len(paths), np.inf)
    if len(found):
        gaps[found] = shapely.hausdorff_distance(
            shapely.linestrings(drawn.values, indices=drawn.owners), lines[found]
        )
    return gaps


def _through_waypoints(router: Router, start: Spots, end: Spots, lines: np.ndarray) -> Ragged:
    """For each drawing, the best legal path by way of the streets that run along it."""
    line_of, waypoint, spots, misfit = _waypoints(router.city, lines)
    count, kept = len(lines), np.unique(waypoint)
    point = np.concatenate([np.arange(2 * count), 2 * count + np.searchsorted(kept, waypoint)])
    between = np.split(2 * count + np.arange(len(kept)), np.searchsorted(line_of[kept], np.arange(1, count)))
    sequences = [np.array([line, *inner, count + line]) for line, inner in enumerate(between)]
    spots = join_spots(start, end, spots)
    chosen = choose_spots_in_order(router, point, spots, np.append(np.zeros(2 * count), misfit), sequences)
    tails, heads = np.array([leg for rows in chosen for leg in pairwise(rows.tolist())]).T
    legs = iter(router.paths(spots.take(tails), spots.take(heads), _LEG_MINUTES).arcs)
    return Ragged.of_indices([joined([next(legs) for _ in rows[1:]]) for rows in chosen])


def _waypoints(city: StreetMap, lines: np.ndarray) -> tuple[Indices, Indices, Spots, Floats]:
    """The line of each waypoint; and for each street spot beside one, its waypoint and its distance."""
    lengths = shapely.length(lines)
    counts = np.ceil(lengths / _WAYPOINT_METRES).astype(int)
    line_of = np.repeat(np.arange(len(lines)), counts)
    along = (ranks(counts) + 0.5) * (lengths / np.maximum(counts, 1))[line_of]
    behind, xy, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines[line_of], np.maximum(along + step, 0)))
        for step in (-10, 0, 10)
    )
    heading = (ahead - behind) / np.maximum(norms(ahead - behind), 1e-9)[:, None]
    reach = _ON_STREET_METRES * (1 if city.has_side_streets else 2)
    waypoint, spots, gaps = city.near(xy, city.roads, reach)
    fits = np.flatnonzero(dots(heading[waypoint], city.heading(spots)) > _SAME_WAY)
    rows = fits[cheapest(waypoint[fits], gaps[fits], _CANDIDATES)]
    return line_of, waypoint[rows], spots.take(rows), gaps[rows]


def joined(paths: Sequence[Indices]) -> Indices:
    """Paths that each begin on the arc where the last one ended, as one. Empty if any of them is."""
    if not all(map(len, paths)):
        return np.empty(0, np.int32)
    return np.concatenate([paths[0], *(path[1:] for path in paths[1:])])
