"""Who may use a link, by a model's list of modes: words as in GMNS, or letters as in AequilibraE and Emme."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Flags

USE_COLUMNS = ("allowed_uses", "allowed_use", "modes", "tsysset")
_BUS = re.compile(r"bus(es)?|transit|pt|put")
_GENERAL = re.compile(r"all|autos?|motor.*|vehicles?|drive")
_CARS = re.compile(r"cars?|pkw|[sh]ov\d*")
_FOOT = re.compile(r"all|walk.*|ped|pedestrians?|foot|fuss")
_OTHERS = re.compile(r"bikes?|bicycles?|cycle|rail|train|tram|ferry|trucks?|hgv|lkw|none|parking|shoulder")
# For a bus or a car, and for walking. To AequilibraE b is a bicycle and t transit; elsewhere b is a bus.
_LETTERS, _AEQUILIBRAE_LETTERS = ("abc", "pwf"), ("ct", "pw")


@dataclass(frozen=True, eq=False)
class Uses:
    """A network's words for those who use it."""

    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # GMNS's use_group.csv

    @classmethod
    def of_groups(cls, table: Table) -> "Uses":
        pairs = zip(table.require("use_group").texts(), table.require("uses").texts(), strict=True)
        return cls({cells.fold(name): _listed(members) for name, members in pairs})

    @cached_property
    def names_buses(self) -> bool:
        """Whether the groups say where buses belong. If not, a bus goes where a car does."""
        return any(_BUS.fullmatch(use) for members in self.groups.values() for use in members)

    def for_buses(self, column: Column) -> Flags:
        return self._allows(column, (_BUS, _GENERAL) if self.names_buses else (_BUS, _GENERAL, _CARS), 0)

    def for_walking(self, column: Column) -> Flags:
        return self._allows(column, (_FOOT,), 1)

    def _allows(self, column: Column, words: tuple[re.Pattern[str], ...], which_letters: int) -> Flags:
        """An empty cell allows everyone."""
        is_emme_or_visum = column.key.endswith("tsysset") or column.table.find("inode", "i_node", "i")
        letters = set((_LETTERS if is_emme_or_visum else _AEQUILIBRAE_LETTERS)[which_letters])

        def test(text: str) -> bool:
            uses = self._members(text)
            if any(word.fullmatch(use) for use in uses for word in words):
                return True
            spelt = _listed(text)
            in_letters = not self.groups and (len(spelt) == 1 or all(len(use) == 1 for use in spelt))
            return in_letters and not any(map(_is_word, spelt)) and not letters.isdisjoint("".join(spelt))

        return column.map(lambda text: text.casefold() in ("", "nan", "null") or test(text), bool)

    def _members(self, text: str) -> set[str]:
        """The uses in a list, with each group replaced by its members."""
        seen, waiting = set[str](), list(_listed(text))
        while waiting:
            if (use := waiting.pop()) not in seen:
                seen.add(use)
                waiting += self.groups.get(use, ())
        return {use for use in seen if use not in self.groups or use in self.groups[use]}


def _listed(text: str) -> tuple[str, ...]:
    """Spaces part the uses only where nothing else does."""
    parts = re.split("[,;|/]" if re.search("[,;|/]", text) else r"\s", text)
    return tuple(filter(None, map(cells.fold, parts)))


def _is_word(use: str) -> bool:
    return any(word.fullmatch(use) for word in (_BUS, _GENERAL, _CARS, _FOOT, _OTHERS))
