"""Turn restrictions and barriers, as sequences of arcs that a bus may not take."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geotrans.loaders.osm.extract import Extract, Restriction
from geotrans.model import Ragged, Streets
from geotrans.wording import counted

Arcs = tuple[int, ...]


def banned_turns(
    streets: Streets, node_ids: np.ndarray, way_ids: np.ndarray, extract: Extract, notes: list[str]
) -> Ragged:
    """`node_ids` and `way_ids` give the OpenStreetMap id of each node and segment."""
    junctions = _Junctions.of(streets, node_ids, way_ids)
    banned: set[Arcs] = set()
    unmatched = 0
    for restriction in extract.restrictions:
        paths = list(junctions.paths(restriction))
        unmatched += not paths
        banned.update(junctions.departures(paths) if restriction.kind.startswith("only_") else paths)
    for node in extract.barriers:
        arriving, leaving = junctions.arriving.get(node, ()), junctions.leaving.get(node, ())
        banned.update((before, after) for before in arriving for after in leaving if after != before ^ 1)
    if unmatched:
        notes.append(
            f"Left out {unmatched:,} of {counted(len(extract.restrictions), 'turn restriction')}, "
            "whose ways are missing, closed to buses or not joined."
        )
    return Ragged.of_indices(sorted(banned))


class _Junctions(NamedTuple):
    """The drivable arcs, by the ids that restrictions use."""

    heads: list[int]  # each arc's end node
    ways: list[int]
    leaving: dict[int, list[int]]
    arriving: dict[int, list[int]]
    of_way: dict[int, list[int]]

    @classmethod
    def of(cls, streets: Streets, node_ids: np.ndarray, way_ids: np.ndarray) -> "_Junctions":
        heads, ways = node_ids[streets.arc_heads].tolist(), np.repeat(way_ids, 2).tolist()
        leaving, arriving, of_way = (defaultdict[int, list[int]](list) for _ in range(3))
        for arc in np.flatnonzero(np.isfinite(streets.bus_minutes)).tolist():
            arriving[heads[arc]].append(arc)
            leaving[heads[arc ^ 1]].append(arc)
            of_way[ways[arc]].append(arc)
        return cls(heads, ways, leaving, arriving, of_way)

    def paths(self, restriction: Restriction) -> Iterator[Arcs]:
        """The manoeuvres that a restriction names."""
        for way in restriction.from_ways:
            for arc in self.of_way[way]:
                if restriction.via_ways:
                    yield from self._through((arc,), restriction)
                elif self.heads[arc] == restriction.via_node:
                    for after in self._onto(arc, restriction.to_ways):
                        # From a way onto itself means turning back, unless the restriction says straight on.
                        u_turn = restriction.kind.endswith("u_turn")
                        if self.ways[after] != way or (after == arc ^ 1) == u_turn:
                            yield arc, after

    def departures(self, paths: list[Arcs]) -> Iterator[Arcs]:
        """Every way of leaving these paths, which are the only ones allowed."""
        allowed = {path[:length] for path in paths for length in range(1, len(path) + 1)}
        for stage in allowed.difference(paths):
            yield from (
                (*stage, arc) for arc in self.leaving[self.heads[stage[-1]]] if (*stage, arc) not in allowed
            )

    def _through(self, path: Arcs, restriction: Restriction) -> Iterator[Arcs]:
        if {self.ways[arc] for arc in path[1:]} == set(restriction.via_ways):
            yield from ((*path, arc) for arc in self._onto(path[-1], restriction.to_ways))
        for arc in self._onto(path[-1], restriction.via_ways):
            if arc not in path and arc ^ 1 not in path:
                yield from self._through((*path, arc), restriction)

    def _onto(self, arc: int, ways: list[int]) -> list[int]:
        return [after for after in self.leaving[self.heads[arc]] if self.ways[after] in ways]
