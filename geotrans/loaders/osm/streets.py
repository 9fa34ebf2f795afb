"""Cut the ways of an extract into street segments between junctions."""

from dataclasses import replace

import numpy as np

from geotrans.city.streets.geometry import norms, ranks
from geotrans.city.streets.speeds import bus_kmh
from geotrans.loaders.osm.extract import Extract
from geotrans.loaders.osm.turns import banned_turns
from geotrans.model import Ragged, Streets
from geotrans.projection import LONLAT, project
from geotrans.wording import counted


def build_streets(extract: Extract, crs: str, notes: list[str]) -> Streets:
    """The streets and paths, with the turns that restrictions and barriers forbid."""
    ways = extract.ways
    refs = np.array([node for way in ways for node in way.nodes], np.int64)
    xy = project(np.array([lonlat for way in ways for lonlat in way.lonlat]), LONLAT, crs)
    way_of = np.repeat(np.arange(len(ways)), [len(way.nodes) for way in ways])
    # An editor's slip can list a node twice in a row.
    kept = np.append(True, (np.diff(refs) != 0) | (np.diff(way_of) != 0))
    refs, xy, way_of = refs[kept], xy[kept], way_of[kept]

    cuts = np.flatnonzero(_is_junction(refs, way_of, extract.barriers))
    same_way = way_of[cuts[:-1]] == way_of[cuts[1:]]
    first, last = cuts[:-1][same_way], cuts[1:][same_way]
    node_ids, seen_at, ends = np.unique(refs[np.append(first, last)], return_index=True, return_inverse=True)
    counts, travelled = last - first + 1, np.append(0, np.cumsum(norms(np.diff(xy, axis=0))))
    metres, way = travelled[last] - travelled[first], way_of[first]
    rules = np.array([way.rules for way in ways], float)[way]
    (road_class, forth, back, walkable), limit_kmh = rules[:, :4].T, rules[:, 4:6]
    minutes = metres[:, None] * 0.06 / bus_kmh(road_class[:, None], limit_kmh)
    streets = Streets(
        xy=xy[np.append(first, last)[seen_at]],
        ends=ends.reshape(2, -1).T.astype(np.int32),
        shapes=Ragged(xy[np.repeat(first, counts) + ranks(counts)], np.append(0, np.cumsum(counts))),
        metres=metres,
        bus_minutes=np.where(np.column_stack([forth, back]), minutes, np.inf),
        walkable=walkable > 0,
        road_class=road_class.astype(np.int32),
        names=tuple(ways[row].name for row in way),
        banned_turns=Ragged.of_indices([]),
        slip_road=rules[:, 6] > 0,
    )
    if extract.clipped_ways:
        notes.append(f"Cut {counted(extract.clipped_ways, 'way')} where the extract lacks nodes.")
    roads = (forth + back) > 0
    if (unposted := metres[roads & np.isnan(limit_kmh).all(axis=1)].sum()) > 0:
        share = unposted / metres[roads].sum()
        notes.append(
            f"Took the usual speed limit for its class on {share:.0%} of road length, where none is mapped."
        )
    way_ids = np.array([way.id for way in ways])[way]
    return replace(streets, banned_turns=banned_turns(streets, node_ids, way_ids, extract, notes))


def _is_junction(refs: np.ndarray, way_of: np.ndarray, barriers: set[int]) -> np.ndarray:
    """Whether a segment ends at each vertex: where ways meet or end, and at a barrier."""
    _, node, uses = np.unique(refs, return_inverse=True, return_counts=True)
    changes = np.diff(way_of) != 0
    return (
        (uses[node] > 1) | np.append(True, changes) | np.append(changes, True) | np.isin(refs, list(barriers))
    )
