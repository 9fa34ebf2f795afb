"""Whether a path is one that a planner would give a bus."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

from geotrans.city.streets.geometry import StreetMap, cheapest
from geotrans.city.streets.turns import Restrictions


class PathCheck:
    """Finds loops, banned turns and U-turns through a gap in the median. A path is a list of arcs."""

    def __init__(self, city: StreetMap) -> None:
        self._restrictions = Restrictions(city.streets)
        self._heads: list[int] = city.streets.arc_heads.tolist()
        self._metres: list[float] = city.arc_metres.tolist()
        # For two one-way arcs that face each other across a median: how far the start of the second must lie
        # past the start of the first for a path to have doubled back. Half a roundabout also reverses the
        # heading, but by a path not much longer than its width.
        self._oncoming: dict[int, dict[int, float]] = defaultdict(dict)
        one, other, apart = city.oncoming
        needed = 2 * apart + 30 + one.offset_metres - other.offset_metres
        rows = cheapest(one.arc * len(self._heads) + other.arc, needed)
        for first, second, metres in zip(
            one.arc[rows].tolist(), other.arc[rows].tolist(), needed[rows], strict=True
        ):
            self._oncoming[first][second] = metres

    def is_legal(self, arcs: list[int]) -> bool:
        """Whether the path breaks no restriction and passes no street or junction twice."""
        return (
            len({self._heads[arc] for arc in arcs[:-1]}) == len(arcs) - 1
            and len({arc >> 1 for arc in arcs}) == len(arcs)
            and not self._restrictions.forbid(arcs)
        )

    def doubles_back(self, arcs: list[int], across: int | None = None) -> bool:
        """Whether the path returns along the other side of a road, with the turn `across` a position."""
        return any(across is None or out < across < back for out, back in self._returns(arcs))

    def _returns(self, arcs: list[int]) -> Iterator[tuple[int, int]]:
        position = dict(zip(arcs, range(len(arcs)), strict=True))
        along = list(accumulate((self._metres[arc] for arc in arcs), initial=0.0))
        for arc in filter(self._oncoming.__contains__, arcs):
            for other in self._oncoming[arc].keys() & position.keys():
                out, back = position[arc], position[other]
                if back > out and along[back] - along[out] > self._oncoming[arc][other]:
                    yield out, back
