"""What one cell of a table means, as people and spreadsheets write it."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

MISSING = frozenset({"", "-", "na", "n/a", "#n/a", "nan", "null", "none", "<null>", "<na>", "\\n"})
YES = frozenset({"1", "y", "yes", "t", "true", "x", "sim", "si", "sí", "oui", "ja", "wahr", "vrai"})
NO = frozenset({"0", "n", "no", "f", "false", "não", "nao", "non", "nein", "falsch", "faux"})

_TOTAL = re.compile(
    r"((grand|row|column|col|sub)[ _-]?)?(totals?|totale|totaal|sum|summe|somme|soma|suma|gesamt)"
    r"( (general|geral|général|result))?:?",
    re.IGNORECASE,
)
_NARROW = {0x2212: "-", **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}}
_WHOLE = re.compile(r"(-?\d+)[.,]0+")
_GROUPING = re.compile(r"(?<=\d)[\s'\N{RIGHT SINGLE QUOTATION MARK}](?=\d{3}(?!\d))")
_ACCOUNTANTS_NEGATIVE = re.compile(r"\((\d+[.,]\d+)\)|(\d+[.,]\d+)-")  # whole, (1) may be a footnote's mark
_UNCLEAR = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d?\d?([{group}]\d\d\d?)*[{group}]\d\d\d)([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def fold(name: object) -> str:
    """A name without its case, accents, spaces and punctuation: "Stop ID" and stop_id fold alike."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", str(name).casefold())))


def as_text(value: object) -> str:
    """A cell's text, trimmed. Whole floats lose their ".0", and spreadsheets' ="007" its wrapping."""
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    text = "" if value is None else str(value).strip().replace("\N{NO-BREAK SPACE}", " ")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def is_total(text: str) -> bool:
    """Whether this is the label of a row or column of sums."""
    return bool(_TOTAL.fullmatch(text))


def is_number(text: str) -> bool:
    """Whether this is a number under either decimal mark."""
    return any(as_number(text, mark) is not None for mark in ".,")


def as_number(text: str, mark: str) -> float | None:
    """The value of a number with this decimal mark, or None."""
    plain = _plain(text)
    if _WRITTEN_WITH[mark].fullmatch(plain):
        return float(plain.replace("," if mark == "." else ".", "").replace(",", "."))
    return float(plain) if re.fullmatch(r"[+-]?inf(inity)?", plain, re.IGNORECASE | re.ASCII) else None


def is_unclear(text: str) -> bool:
    """Whether a number such as 1,234 could be about one or about a thousand."""
    return bool(_UNCLEAR.fullmatch(_plain(text)))


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that the first number which can be read only one way shows."""
    for text in texts:
        if "," in text or "." in text:
            marks = [mark for mark in ".," if as_number(text, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None


def narrow(text: str) -> str:
    """Text without the full-width letters and digits of East Asian keyboards, or a typesetter's minus."""
    return text if text.isascii() else text.translate(_NARROW)


def _plain(text: str) -> str:
    if negative := _ACCOUNTANTS_NEGATIVE.fullmatch(text):
        text = f"-{negative[1] or negative[2]}"
    return _GROUPING.sub("", narrow(text.lstrip("'")))


def tidy_ids(ids: Sequence[str]) -> list[str]:
    """Ids without the ".0" that a spreadsheet adds, unless they are such as 1.0, 1.1 and 1.2."""
    tidied = [whole[1] if (whole := _WHOLE.fullmatch(name)) else name.removeprefix("'") for name in ids]
    return list(ids) if any(re.fullmatch(r"\d+\.\d+", name) for name in tidied) else tidied


def loose_id(name: str) -> str:
    """What is left of an id when programs have had their way with it: 007, 7 and 7.0 are alike."""
    name = narrow(name)
    if whole := _WHOLE.fullmatch(name):
        name = whole[1]
    elif re.fullmatch(r"\d(\.\d+)?E\+0\d", name) and float(name).is_integer():
        name = str(int(float(name)))
    return (name.lstrip("0") or "0") if name.isdigit() else name.casefold()


@dataclass(frozen=True, eq=False)
class IdIndex:
    """Finds ids among known ones: exactly where it can, and else loosely where that leaves no doubt."""

    known: Iterable[str]

    @cached_property
    def _exact(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.known)}

    @cached_property
    def _loose(self) -> dict[str, int]:
        loose: dict[str, int] = {}
        for name, position in self._exact.items():
            key = loose_id(name)
            loose[key] = -1 if key in loose else position
        return loose

    def position(self, name: str) -> int:
        """Where an id stands among the known ones, or -1."""
        exact = self._exact.get(name)
        return self._loose.get(loose_id(name), -1) if exact is None else exact

    def positions(self, names: Iterable[str]) -> NDArray[np.int64]:
        return np.array([self.position(name) for name in names], np.int64)
