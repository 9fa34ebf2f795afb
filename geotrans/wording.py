"""Counts and lists as messages write them, and the messages that are warnings."""

from collections.abc import Sequence
from typing import Any, SupportsInt


class Caution(str):
    """A note that could change a decision. Problems and plans list it as a warning, apart from the rest."""


def sort_out_warnings(owner: Any) -> None:
    """Move the cautions among a frozen dataclass's `notes` to its `warnings`."""
    cautions = (str(note) for note in owner.notes if isinstance(note, Caution))
    object.__setattr__(owner, "warnings", tuple(dict.fromkeys([*owner.warnings, *cautions])))
    object.__setattr__(owner, "notes", tuple(note for note in owner.notes if not isinstance(note, Caution)))


def counted(count: SupportsInt, one: str, many: str | None = None) -> str:
    """A count and the words that agree with it, such as "1,200 stops" or "1 row is"."""
    number = int(count)
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def listed(names: Sequence[str]) -> str:
    """Such as "A, B and C"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
