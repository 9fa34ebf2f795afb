"""The stop ids in one line of route text, where ids may themselves hold hyphens."""

import csv
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from geotrans.errors import InputError
from geotrans.loaders.tables import cells
from geotrans.model import Network

_DASHES = str.maketrans(dict.fromkeys("\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}\N{NON-BREAKING HYPHEN}", "-"))


@dataclass(frozen=True, eq=False)
class RouteIds:
    """Reads lines against the stops and links of a network."""

    network: Network

    @cached_property
    def _index(self) -> cells.IdIndex:
        return cells.IdIndex(self.network.stops.ids)

    @cached_property
    def _most_pieces(self) -> int:
        return 1 + max(name.count("-") for name in self.network.stops.ids)

    def split(self, line: str, awaited: bool) -> list[str] | None:
        """The ids on a line, or None if it is no route. Where one is awaited, ids need not be known."""
        dashed = line.translate(_DASHES)
        hyphenated = self._join_pieces(_pieces(line if '"' in line else dashed))
        listed = re.split(r"[\s,;>]+", dashed.replace("->", ">").strip("[]() "))
        for names in (hyphenated, listed):
            if len(names) > 1 and (self.known(names) == len(names) or all(map(str.isdigit, names))):
                return names
        if len(hyphenated) < 2:
            return None
        wordy = any(" " in name for name in hyphenated if self._index.position(name) < 0)
        known = self.known(hyphenated)
        likely = (known or not wordy) if awaited else (2 * known > len(hyphenated) and not wordy)
        return hyphenated if likely else None

    def known(self, names: list[str]) -> int:
        """How many of these are stops."""
        return sum(self._index.position(name) >= 0 for name in names)

    def is_linked(self, names: list[str]) -> bool:
        return all(hop in self.network.links.index for hop in pairwise(map(self._index.position, names)))

    def stops(self, names: list[str]) -> list[int]:
        positions = [self._index.position(name) for name in names]
        if -1 in positions:
            raise InputError(f'there is no stop "{names[positions.index(-1)]}"')
        return positions

    def _join_pieces(self, pieces: list[str]) -> list[str]:
        """Group pieces into ids, with the fewest unknown stops and then the fewest missing links."""
        if self._most_pieces == 1 or len(pieces) > 5000:
            return pieces
        # For each number of pieces used, and each last stop: the faults so far, and the ids.
        best: list[dict[int, tuple[tuple[int, int], tuple[str, ...]]]] = [{-1: ((0, 0), ())}]
        for end in range(1, len(pieces) + 1):
            best.append({})
            for start in range(max(0, end - self._most_pieces), end):
                name = "-".join(pieces[start:end])
                stop = self._index.position(name)
                if stop < 0 and end - start > 1:
                    continue
                for last, ((unknown, unlinked), names) in best[start].items():
                    faults = (unknown + (stop < 0), unlinked + ((last, stop) not in self.network.links.index))
                    if stop not in best[end] or faults < best[end][stop][0]:
                        best[end][stop] = (faults, (*names, name))
        return list(min(best[-1].values())[1])


def _pieces(line: str) -> list[str]:
    """What stands between hyphens. Quotation marks protect an id, as in CSV."""
    try:
        return [piece.strip() for piece in next(csv.reader([line], delimiter="-", skipinitialspace=True), [])]
    except csv.Error:
        return []
