"""Cut streets down to the study area, and to the pieces that hang together."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geotrans.city.streets.geometry import Indices
from geotrans.errors import InputError
from geotrans.model import Flags, Ragged, Streets

_LEAST_SHARE = 0.1  # of the largest piece: a smaller one is a scrap, a larger one a town across the water


def main_pieces(streets: Streets, segments: Flags) -> Flags:
    """Those of these segments that belong to a large connected piece of them."""
    ends, size = streets.ends[segments], len(streets.xy)
    _, piece = connected_components(
        coo_array((np.ones(len(ends)), ends.T), shape=(size, size)), directed=False
    )
    metres = np.bincount(piece[ends[:, 0]], streets.metres[segments], size)
    return segments & (metres >= _LEAST_SHARE * metres.max(initial=0))[piece[streets.ends[:, 0]]]


def tidy_streets(streets: Streets, area: shapely.Geometry | None, place: str, notes: list[str]) -> Streets:
    """The streets with an end inside the area, less the scraps that join nothing."""
    inside = np.ones(len(streets.ends), bool)
    if area is not None:
        inside = shapely.intersects_xy(area, *streets.xy.T)[streets.ends].any(axis=1)
    roads = inside & np.isfinite(streets.bus_minutes).any(axis=1)
    if not roads.any():
        where = "" if area is None else " inside the area. Check --bbox (W,S,E,N) or --boundary"
        raise InputError(f"{place}: found no road that a bus may use{where}.")
    joined = main_pieces(streets, roads)
    if (cut_off_metres := streets.metres[roads & ~joined].sum()) >= 50:
        notes.append(
            f"Closed {cut_off_metres / 1000:,.1f} km of road to buses, "
            "in pieces that do not join the main network."
        )
    streets = replace(streets, bus_minutes=np.where(joined[:, None], streets.bus_minutes, np.inf))
    rows = np.flatnonzero(joined | main_pieces(streets, inside & streets.walkable))
    nodes, ends = np.unique(streets.ends[rows], return_inverse=True)
    kept = take_streets(streets, rows, np.ones(len(rows), bool))
    return replace(kept, xy=streets.xy[nodes], ends=ends.reshape(-1, 2).astype(np.int32))


def take_streets(streets: Streets, rows: Indices, same_ends: Flags) -> Streets:
    """These segments on the same nodes, with the banned turns among those that keep their ends."""
    new_arc = arc_map(len(streets.ends), rows, same_ends)
    turns = Ragged.of_indices([new_arc[turn] for turn in streets.banned_turns if (new_arc[turn] >= 0).all()])
    names, shapes = tuple(streets.names[row] for row in rows), streets.shapes.take(rows)
    arrays = ("ends", "metres", "bus_minutes", "walkable", "road_class", "slip_road", "served")
    taken = {name: getattr(streets, name)[rows] for name in arrays}
    return replace(streets, names=names, shapes=shapes, banned_turns=turns, **taken)


def arc_map(count: int, origin: Indices, kept: Flags) -> Indices:
    """The new number of each arc of `count` old segments, or -1. `origin` is each new segment's old one."""
    arcs = np.full((count, 2), -1)
    arcs[origin[kept]] = 2 * np.flatnonzero(kept)[:, None] + [0, 1]
    return arcs.ravel()
