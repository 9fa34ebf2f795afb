"""Prints the verdict on a plan and its warnings, so that they fit one screen."""

import shutil
import sys
import textwrap
from collections.abc import Mapping, Sequence

from geotrans.cli.terminal import harmless, say
from geotrans.wording import counted

_PARTS = ("gain", "losers", "cost", "changes")  # the least pressing last
_INDENT = len("warning: ")
_SPARE_ROWS = 6  # for blank lines, where the files are, how to edit them, and the prompt


def print_verdict(verdict: Mapping[str, str], warnings: Sequence[str]) -> None:
    """To a terminal, wrapped to its size. To a file or a pipe, everything, with a line for each part."""
    parts = [f"verdict: {verdict['headline']}"] if verdict else []
    parts += [f"{part}: ".ljust(_INDENT) + verdict[part] for part in _PARTS if verdict.get(part)]
    cautions = [f"warning: {warning}" for warning in warnings]
    rows = parts + cautions
    if sys.stdout.isatty():
        size = shutil.get_terminal_size()
        rows = screenful(parts, cautions, size.columns - 1, size.lines - _SPARE_ROWS)
    for row in [*rows, ""] if rows else ():
        say(row)


def screenful(parts: Sequence[str], warnings: Sequence[str], width: int, height: int) -> list[str]:
    """To fit, warnings are cut to two rows. Then the verdict's last part goes, then the last warnings."""

    def wrapped(texts: Sequence[str], most_rows: int | None = None) -> list[str]:
        wrapper = textwrap.TextWrapper(
            max(width, 3 * _INDENT),
            subsequent_indent=" " * _INDENT,
            break_on_hyphens=False,
            max_lines=most_rows,
            placeholder=" ...",
        )
        return [row for text in texts for row in wrapper.wrap(harmless(text))]

    if len(whole := wrapped([*parts, *warnings])) <= height:
        return whole
    choices = [(parts, len(warnings)), *((parts[:-1], shown) for shown in range(len(warnings), -1, -1))]
    for own, shown in choices:
        hidden = len(warnings) - shown
        more = f"{counted(hidden, 'more warning')}. " if hidden else ""
        rows = [
            *wrapped(own),
            *wrapped(warnings[:shown], 2),
            f"{more}summary.json and report.html say it all.",
        ]
        if len(rows) <= height:
            return rows
    return whole
