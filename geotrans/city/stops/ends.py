"""Where a bus can turn at the end of its line: by a roundabout or a loop of streets, never by reversing."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geotrans.city.stops.platforms import face_each_other, platform_spots
from geotrans.city.streets.geometry import Indices, Spots, StreetMap, norms, ranks
from geotrans.city.streets.router import Router
from geotrans.model import Flags, Floats, Network, Platforms, Ragged
from geotrans.wording import counted

_LONGEST_LOOP_METRES = 1500.0
_SEARCH_MINUTES = 6.0  # as the router weighs them
# A bus has turned too tightly where this much driving leaves it nearer than this to where it was.
_TIGHT_DRIVEN_METRES, _TIGHT_APART_METRES = 30.0, 14.0
_SAMPLE_METRES = 5.0
_CITY_STOPS = 100
_FEW_ENDS = 0.2  # as a share of the stops
_LARGE_PIECE = 0.1  # as a share of the largest


class Loops(NamedTuple):
    arcs: Ragged  # empty where there is none
    minutes: Floats  # inf there


def find_loops(router: Router, start: Spots, end: Spots) -> Loops:
    """The legal way from each spot round to another, if it is short and nowhere too tight for a bus."""
    arcs = router.paths(start, end, _SEARCH_MINUTES).arcs
    metres = router.metres(arcs, start, end)
    found = np.flatnonzero((arcs.lengths > 0) & (metres <= _LONGEST_LOOP_METRES))
    found = found[~_too_tight(router.city, arcs.take(found), start.offset_metres[found], metres[found])]
    usable = np.isin(np.arange(len(arcs)), found)
    kept = Ragged(arcs.values[usable[arcs.owners]], np.append(0, np.cumsum(arcs.lengths * usable)))
    return Loops(kept, np.where(usable, router.minutes(arcs, start, end), np.inf))


def loop_minutes(router: Router, platforms: Platforms, pairs: Indices) -> Floats:
    """For each platform, the time round to the one of its stop's facing pair that runs the other way."""
    rows = np.flatnonzero((platforms.arc >= 0) & router.city.drivable[platforms.arc])
    rows = rows[pairs[platforms.stop[rows], 0] >= 0]
    spots, (first, second) = platform_spots(platforms), pairs[platforms.stop[rows]].T
    heading = router.city.heading(spots.take(rows))
    back = np.where(face_each_other(heading, router.city.heading(spots.take(first))), first, second)
    minutes = np.full(len(platforms.ids), np.inf)
    minutes[rows] = find_loops(router, spots.take(rows), spots.take(back)).minutes
    return minutes


def mark_terminals(network: Network, todays_ends: Indices, notes: list[str]) -> Network:
    """The network whose lines end only where a bus can turn, whichever way it comes, or where they do today.

    A dead end that must be served may be an end too, as may any stop where the streets show almost no loop.
    """
    stops, platforms, links = network.stops, network.platforms, network.links
    assert network.streets and platforms and links.platforms is not None

    def stops_of(rows: Indices) -> Flags:
        return np.isin(np.arange(len(stops)), platforms.stop[rows])

    two_way = np.array([(head, tail) in links.index for tail, head in links.index], bool)
    arrivals = np.unique(links.platforms[two_way, 1])
    linked, stuck = stops_of(arrivals), stops_of(arrivals[np.isinf(platforms.loop_minutes[arrivals])])
    turning = (linked & ~stuck) | stops_of(todays_ends.ravel())
    dead_ends = np.bincount(links.ends[two_way, 0], minlength=len(stops)) == 1
    lacking = _short_of_ends(links.ends[two_way], turning, StreetMap(network.streets))
    assumed = linked & ~turning & (lacking | (stops.required & dead_ends))
    note = (
        f"New lines may end at {(turning & linked).sum():,} of the {counted(linked.sum(), 'linked stop')}: "
        "where buses end today, or a loop of streets or a roundabout lets them turn."
    )
    if assumed.any():
        note += f" So as not to run short of ends, a turn is assumed at {assumed.sum():,} more."
    notes.append(note)
    return replace(network, stops=replace(stops, terminal=turning | assumed))


def _short_of_ends(links: Indices, turning: Flags, city: StreetMap) -> Flags:
    """The stops in large pieces of the graph that have too few ends to design lines between.

    A city's main roads alone show few of its loops, since those mostly run through side streets.
    """
    size = len(turning)
    piece = connected_components(coo_array((np.ones(len(links)), links.T), shape=(size, size)))[1]
    stops, ends = np.bincount(piece), np.bincount(piece, turning)
    short = ends < 2
    if (sparse := (stops >= _CITY_STOPS) & (ends < _FEW_ENDS * stops)).any() and not city.has_side_streets:
        short |= sparse
    return (short & (stops >= _LARGE_PIECE * stops.max()))[piece]


def _too_tight(city: StreetMap, paths: Ragged, start_metres: Floats, metres: Floats) -> Flags:
    """Whether each path turns back on itself in less room than a bus needs, as through a narrow median."""
    counts = (metres / _SAMPLE_METRES).astype(int) + 1
    path = np.repeat(np.arange(len(paths)), counts)
    before = np.append(0, np.cumsum(city.arc_metres[paths.values]))
    along = (before[paths.starts[:-1]] + start_metres)[path] + _SAMPLE_METRES * ranks(counts)
    step = np.minimum(np.searchsorted(before, along, "right"), paths.starts[1:][path]) - 1
    xy, ahead = (
        city.xy(Spots(paths.values[step], along - before[step])),
        int(_TIGHT_DRIVEN_METRES / _SAMPLE_METRES),
    )
    tight = (path[ahead:] == path[:-ahead]) & (norms(xy[ahead:] - xy[:-ahead]) < _TIGHT_APART_METRES)
    return np.bincount(path[ahead:][tight], minlength=len(paths)) > 0
