"""Reads the values in a request, and refuses any of the wrong kind or size."""

import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from geotrans.editor.errors import MalformedError, RefusedError

_MOST_ITEMS = 200


@dataclass(frozen=True)
class Fields:
    """A JSON object."""

    values: Any

    def has(self, key: str) -> bool:
        return isinstance(self.values, dict) and self.values.get(key) is not None

    def flag(self, key: str) -> bool:
        return self.has(key) and self._get(key, bool)

    def whole(self, key: str) -> int:
        return self._get(key, int)

    def index(self, key: str, count: int) -> int:
        if not 0 <= (value := self.whole(key)) < count:
            raise MalformedError(f"There is no {key} {value}.")
        return value

    def number(self, key: str, least: float, most: float) -> float:
        if not least <= (value := self._get(key, int, float)) <= most:
            raise RefusedError(f"Give a number from {least:,g} to {most:,g} for the {key}.")
        return float(value)

    def text(self, key: str) -> str:
        return self._get(key, str)

    def choice(self, key: str, choices: Collection[str]) -> str:
        if (value := self.text(key)) not in choices:
            raise MalformedError(f"The {key} must be one of: {', '.join(choices)}.")
        return value

    def name(self, key: str, longest: int) -> str:
        """Any text on one line, without the control codes that no file or page could show."""
        letters = (" " if unicodedata.category(each) in ("Cc", "Cs") else each for each in self.text(key))
        name = " ".join("".join(letters).split())
        if not 0 < len(name) <= longest:
            raise RefusedError(f"Give a name of 1 to {longest} characters.")
        return name

    def part(self, key: str) -> "Fields":
        return Fields(self._get(key, dict))

    def items(self, key: str) -> list[Any]:
        if len(items := self._get(key, list)) > _MOST_ITEMS:
            raise RefusedError(f"Give at most {_MOST_ITEMS} {key}.")
        return items

    def _get(self, key: str, *kinds: type) -> Any:
        if not self.has(key) or type(self.values[key]) not in kinds:
            raise MalformedError(f'The request lacks "{key}", or gives the wrong kind of value for it.')
        return self.values[key]
