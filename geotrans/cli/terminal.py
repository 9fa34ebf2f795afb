"""Prints text as text: no name can carry markup or control codes to the terminal."""

import sys
import unicodedata
from collections.abc import Iterable, Sequence

_DIRECTION_OVERRIDES = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")
_UNWRAPPED = 400  # columns, where output goes to a file or a pipe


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
    from rich import box  # here, to keep --help quick
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    rows = list(rows)
    used = [column for column in range(len(headings)) if any(row[column] for row in rows)]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in used:
        table.add_column(
            Text(headings[column]), justify="left" if column < text_columns else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(harmless(row[column])) for column in used))
    Console(width=None if sys.stdout.isatty() else _UNWRAPPED).print(table)
    say()


def figure(value: float | None, decimals: int = 0) -> str:
    """A number for a table, or nothing where there is none."""
    return "" if value is None else f"{value:,.{decimals}f}"
