"""Whether a path is one that a planner would give a bus."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, product
from typing import NamedTuple

import numpy as np

from geotrans.city.streets.geometry import StreetMap, cheapest
from geotrans.model import Ints, Links


class PathCheck(NamedTuple):
    """Finds loops, banned turns and U-turns through a gap in the median. A path is a list of arcs."""

    heads: list[int]
    metres: list[float]
    banned: dict[int, list[list[int]]]  # sequences of arcs, by their first
    # For two one-way arcs that face each other across a median: how far the start of the second must lie
    # past the start of the first for a path to have doubled back. Half a roundabout also reverses the
    # heading, but by a path not much longer than its width.
    oncoming: dict[int, dict[int, float]]

    @classmethod
    def of(cls, city: StreetMap) -> "PathCheck":
        check = cls(city.streets.arc_heads.tolist(), city.arc_metres.tolist(), {}, {})
        for turn in city.streets.banned_turns:
            check.banned.setdefault(int(turn[0]), []).append(turn.tolist())
        one, other, apart = city.oncoming
        needed = 2 * apart + 30 + one.offset_metres - other.offset_metres
        for row in cheapest(one.arc * len(check.heads) + other.arc, needed):
            check.oncoming.setdefault(int(one.arc[row]), {})[int(other.arc[row])] = needed[row]
        return check

    def is_legal(self, arcs: list[int]) -> bool:
        """Whether the path breaks no restriction and passes no street or junction twice."""
        return (
            len({self.heads[arc] for arc in arcs[:-1]}) == len(arcs) - 1
            and len({arc >> 1 for arc in arcs}) == len(arcs)
            and all(
                arcs[k : k + len(turn)] != turn
                for k, arc in enumerate(arcs)
                for turn in self.banned.get(arc, ())
            )
        )

    def doubles_back(self, arcs: list[int], across: int | None = None) -> bool:
        """Whether the path returns along the other side of a road, with the turn `across` a position."""
        return any(across is None or out < across < back for out, back in self._returns(arcs))

    def banned_turns(self, links: Links, first_new: int = 0) -> Ints:
        """The triples of stops that no bus can drive in a row, by a link at or after `first_new`."""
        assert links.arcs is not None
        paths, stops = [path.tolist() for path in links.arcs], links.ends.tolist()
        banned = [
            (*stops[first], stops[second][1])
            for first, second in _successive(links)
            if max(first, second) >= first_new and paths[first] and paths[second]
            if not self.is_legal(path := paths[first] + paths[second][1:])
            or self.doubles_back(path, across=len(paths[first]) - 1)
        ]
        return np.array(banned, np.int32).reshape(-1, 3)

    def _returns(self, arcs: list[int]) -> Iterator[tuple[int, int]]:
        position = dict(zip(arcs, range(len(arcs)), strict=True))
        along = list(accumulate((self.metres[arc] for arc in arcs), initial=0.0))
        for arc in filter(self.oncoming.__contains__, arcs):
            for other in self.oncoming[arc].keys() & position.keys():
                out, back = position[arc], position[other]
                if back > out and along[back] - along[out] > self.oncoming[arc][other]:
                    yield out, back


def _successive(links: Links) -> Iterator[tuple[int, int]]:
    """The pairs of links of which the second leaves the platform where the first arrives, and goes on."""
    assert links.platforms is not None
    arriving, leaving, stops = defaultdict(list), defaultdict(list), links.ends.tolist()
    for link, (tail, head) in enumerate(links.platforms.tolist()):
        leaving[tail].append(link)
        arriving[head].append(link)
    for platform, firsts in arriving.items():
        pairs = product(firsts, leaving[platform])
        yield from ((first, second) for first, second in pairs if stops[first][0] != stops[second][1])
