"""The directed hops between platforms that a line may take: the links, and the hops of the lines that run."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geotrans.algorithms.anneal.city.shape import poor_street_minutes
from geotrans.core.graph.stop_graph import graph_of
from geotrans.model import Floats, Ints, Line, Network, Pattern, Ragged

Hops = tuple[int, ...]

_FREE_CIRCUITY, _LOOP_PER_KM = 1.3, 4.0
_TREE_BYTES = 30e6  # of the quickest ways that are remembered


class Source(NamedTuple):
    """Where a hop's path is kept."""

    pattern: Pattern | None  # None for a link
    row: int


class Tree(NamedTuple):
    """The cheapest ways from one platform."""

    cost: NDArray[np.float32]
    previous: Ints


@dataclass(frozen=True, eq=False)
class HopGraph:
    """There is one hop for each ordered pair of platforms. Where a network has none, its stops stand in."""

    network: Network
    index: dict[tuple[int, int], int]
    sources: list[Source]
    tails: list[int]
    heads: list[int]
    minutes: Floats
    lines: Sequence[Line]  # whose hops come first
    _marks: dict[int, tuple[int, ...]] = field(default_factory=dict)
    _calls: dict[int, list[int]] = field(default_factory=dict)

    @classmethod
    def of(cls, network: Network, lines: Sequence[Line]) -> "HopGraph":
        links, found = network.links, dict[tuple[int, int], Source]()
        for pattern in (pattern for line in lines for pattern in line.patterns):
            for row, ends in enumerate(pairwise(platforms_of(pattern).tolist())):
                found.setdefault(ends, Source(pattern, row))
        for row, (tail, head) in enumerate(
            (links.ends if links.platforms is None else links.platforms).tolist()
        ):
            found.setdefault((tail, head), Source(None, row))
        minutes = np.array([(pattern or links).minutes[row] for pattern, row in found.values()])
        tails, heads = map(list, zip(*found, strict=True))
        index = {ends: hop for hop, ends in enumerate(found)}
        return cls(network, index, list(found.values()), tails, heads, minutes, lines)

    @cached_property
    def xy(self) -> Floats:
        return (self.network.platforms or self.network.stops).xy

    @cached_property
    def points(self) -> NDArray[np.complex128]:
        """The platforms as x + iy."""
        return self.xy[:, 0] + 1j * self.xy[:, 1]

    @cached_property
    def stop_of(self) -> list[int]:
        platforms = self.network.platforms
        return platforms.stop.tolist() if platforms else list(range(len(self.network.stops)))

    @cached_property
    def platforms_at(self) -> list[list[int]]:
        """By stop, those that some hop touches."""
        rows: list[list[int]] = [[] for _ in range(len(self.network.stops))]
        for platform in sorted({*self.tails, *self.heads}):
            rows[self.stop_of[platform]].append(platform)
        return rows

    @cached_property
    def charges(self) -> Floats:
        """Minutes for what makes a link a poor one for a bus. A hop that runs already costs nothing."""
        network, links = self.network, self.network.links
        by_link = poor_street_minutes(network)
        if links.metres is not None:
            straight = np.hypot(*np.subtract(*self.network.stops.xy[links.ends.T]).T)
            by_link = by_link + _LOOP_PER_KM / 2000 * np.maximum(0, links.metres - _FREE_CIRCUITY * straight)
        return np.array([0.0 if pattern else by_link[row] for pattern, row in self.sources])

    @cached_property
    def usual_turns(self) -> set[tuple[int, int]]:
        """The pairs of hops that the lines take one after the other."""
        return {
            pair for line in self.lines for each in line.patterns for pair in pairwise(self.hops_of(each))
        }

    @cached_property
    def tree(self) -> Callable[[int], Tree]:
        count = len(self.xy)
        ends = np.array([self.tails, self.heads], np.int32)
        costs = csr_array((self.minutes + self.charges + 1e-3, tuple(ends)), shape=(count, count))

        @lru_cache(maxsize=int(_TREE_BYTES / (8 * count)))
        def tree_from(platform: int) -> Tree:
            cost, previous = dijkstra(costs, indices=platform, return_predecessors=True)
            return Tree(cost.astype(np.float32), previous)

        return tree_from

    def way(self, source: int, target: int) -> Hops:
        """The cheapest way between two platforms, which must be joined."""
        previous, hops = self.tree(source).previous, []
        while target != source:
            hops.append(self.index[previous.item(target), target])
            target = self.tails[hops[-1]]
        return tuple(hops[::-1])

    def quickest_minutes(self, hops: Hops) -> float:
        """Between the stops at their ends, as the rule on detours measures it."""
        first, last = self.stop_of[self.tails[hops[0]]], self.stop_of[self.heads[hops[-1]]]
        return (1 - 1e-6) * graph_of(self.network).quickest.item(first, last) or np.inf

    def hops_of(self, pattern: Pattern) -> Hops:
        return tuple(self.index[ends] for ends in pairwise(platforms_of(pattern).tolist()))

    def platforms(self, hops: Hops) -> list[int]:
        return [self.tails[hops[0]], *map(self.heads.__getitem__, hops)]

    def stops(self, hops: Hops) -> list[int]:
        return list(map(self.stop_of.__getitem__, self.platforms(hops)))

    def is_drivable(self, hops: Hops) -> bool:
        """Whether it makes no banned turn, and passes no stop or junction twice that no line does already."""
        stop_of, usual = self.stop_of, self.usual_turns
        for a, b in pairwise(hops):
            if (a, b) not in usual:
                turn = stop_of[self.tails[a]], stop_of[self.heads[a]], stop_of[self.heads[b]]
                if turn in self._banned or turn[0] == turn[2]:
                    return False
        return self._repeats(hops) <= self._usual_repeats

    def arcs(self, hop: int) -> Ints:
        pattern, row = self.sources[hop]
        arcs = (pattern or self.network.links).arcs
        return np.empty(0, np.int32) if arcs is None else arcs[row]

    def calls(self, hops: Hops) -> list[int]:
        """The platforms at which riders can board: those of the hops, and the served ones that they pass."""
        return list(chain.from_iterable(map(self._calls_of, hops)))

    def pattern(self, hops: Hops) -> Pattern:
        """The hops with their paths. One that has none is drawn straight."""
        platforms, metres, shapes = self.platforms(hops), [], []
        for hop, ends in zip(hops, pairwise(platforms), strict=True):
            pattern, row = self.sources[hop]
            source, straight = pattern or self.network.links, self.xy[list(ends)]
            metres.append(
                np.hypot(*(straight[1] - straight[0])) if source.metres is None else source.metres[row]
            )
            shapes.append(straight if source.shapes is None else source.shapes[row])
        return Pattern(
            stops=np.array(self.stops(hops), np.int32),
            minutes=self.minutes[list(hops)],
            metres=np.array(metres),
            platforms=np.array(platforms, np.int32) if self.network.platforms else None,
            shapes=Ragged.of_points(shapes),
            arcs=Ragged.of_indices([self.arcs(hop) for hop in hops]) if self.network.streets else None,
        )

    @cached_property
    def _banned(self) -> set[tuple[int, ...]]:
        return set(map(tuple, self.network.banned_turns.tolist()))

    @cached_property
    def _usual_repeats(self) -> set[int]:
        patterns = (pattern for line in self.lines for pattern in line.patterns)
        return set().union(*(self._repeats(self.hops_of(pattern)) for pattern in patterns))

    @cached_property
    def _arc_heads(self) -> Ints:
        return self.network.streets.arc_heads if self.network.streets else np.empty(0, np.int32)

    @cached_property
    def _served_on(self) -> dict[int, list[int]]:
        """By arc, the platforms that are served today and stay open."""
        platforms, rows = self.network.platforms, dict[int, list[int]]()
        if platforms:
            for platform in np.flatnonzero((platforms.departures > 0) & (platforms.replaced_by < 0)).tolist():
                rows.setdefault(platforms.arc.item(platform), []).append(platform)
        return rows

    def _calls_of(self, hop: int) -> list[int]:
        if hop not in self._calls:
            tail, head, arcs = self.tails[hop], self.heads[hop], self.arcs(hop).tolist()
            self._calls[hop] = [tail]
            if platforms := self.network.platforms:
                along = platforms.offset_metres
                self._calls[hop] += [
                    platform
                    for place, arc in enumerate(arcs)
                    for platform in self._served_on.get(arc, ())
                    if (0, along[tail]) < (place, along[platform]) < (len(arcs) - 1, along[head])
                ]
        return self._calls[hop]

    def _repeats(self, hops: Hops) -> set[int]:
        passed = [self.stop_of[self.tails[hops[0]]], *chain.from_iterable(map(self._marks_of, hops))]
        if len(set(passed)) == len(passed):
            return set()
        return {mark for mark, count in Counter(passed).items() if count > 1}

    def _marks_of(self, hop: int) -> tuple[int, ...]:
        """The stop that a hop reaches and, numbered after the stops, the junctions on its way."""
        if hop not in self._marks:
            junctions = len(self.network.stops) + self._arc_heads[self.arcs(hop)[:-1]]
            self._marks[hop] = (self.stop_of[self.heads[hop]], *junctions.tolist())
        return self._marks[hop]


def platforms_of(pattern: Pattern) -> Ints:
    return pattern.stops if pattern.platforms is None else pattern.platforms
