"""Prints text as text: no name can carry markup or control codes to the terminal."""

import shutil
import sys
import unicodedata
from collections.abc import Iterable, Sequence

from rich.cells import cell_len, set_cell_size

_DIRECTION_OVERRIDES = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")
_SHORTEST_NAME = 18


def harmless(text: str) -> str:
    """The text on one line, with a space for whatever could move the cursor or reorder what follows."""
    return "".join(
        " "
        if unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") or letter in _DIRECTION_OVERRIDES
        else letter
        for letter in text
    )


def say(text: str = "") -> None:
    """Print a line of the result."""
    print(harmless(text), flush=True)


def complain(text: str) -> None:
    """Print what is not part of the result."""
    print("\n".join(map(harmless, text.split("\n"))), file=sys.stderr, flush=True)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """Print the columns that hold anything. The first few are text, and the rest figures."""
    columns = [list(map(harmless, column)) for column in zip(headings, *rows, strict=True)]
    texts = [column for column in columns[:text_columns] if any(column[1:])]
    figures = [column for column in columns[text_columns:] if any(column[1:])]
    widths = [max(map(cell_len, column)) for column in texts + figures]
    if texts and sys.stdout.isatty():  # cut the longest names, so that each row keeps to one line
        longest = widths.index(max(widths[: len(texts)]))
        excess = sum(widths) + 2 * (len(widths) - 1) - shutil.get_terminal_size().columns
        widths[longest] = min(widths[longest], max(_SHORTEST_NAME, widths[longest] - excess))
    for number, row in enumerate(zip(*texts, *figures, strict=True)):
        cells = [
            _fit(cell, widths[k]) if k < len(texts) else cell.rjust(widths[k]) for k, cell in enumerate(row)
        ]
        say("  ".join(cells).rstrip())
        if number == 0:
            say("  ".join("-" * width for width in widths))
    say()


def _fit(text: str, width: int) -> str:
    return set_cell_size(text, width) if cell_len(text) <= width else set_cell_size(text, width - 3) + "..."


def figure(value: float | None, decimals: int = 0) -> str:
    """A number for a table, or nothing where there is none."""
    return "" if value is None else f"{value:,.{decimals}f}"
