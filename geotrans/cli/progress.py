"""Shows progress on standard error: a bar in a terminal, and plain lines for a log or another program."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from geotrans.api.progress import Progress
from geotrans.cli.terminal import complain, harmless


@contextmanager
def display() -> Iterator[Callable[[Progress], None]]:
    """A function to call with the latest progress, as often as the caller likes."""
    if not sys.stderr.isatty():
        yield _PlainLines()
        return
    from rich.console import Console  # here, to keep --help quick
    from rich.progress import BarColumn, SpinnerColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    text = TextColumn("{task.description}", markup=False)
    spinner = SpinnerColumn("dots" if sys.stderr.encoding.lower().startswith("utf") else "line")
    columns = (spinner, BarColumn(24), TaskProgressColumn(), TimeElapsedColumn(), text)
    with Bar(*columns, console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task("")

        def show(progress: Progress) -> None:
            percent = None if progress.share is None else 100 * progress.share
            bar.update(task, completed=percent, description=_describe(progress), refresh=True)

        yield show


class _PlainLines:
    """`progress: 42% searching, best 31.2047`, at each new stage and once a second within a search."""

    def __init__(self) -> None:
        self.shown = Progress("")
        self.shown_at = 0.0
        self.percent = 0

    def __call__(self, progress: Progress) -> None:
        if progress.stage != self.shown.stage or (
            progress != self.shown and time.monotonic() > self.shown_at + 1
        ):
            self.shown, self.shown_at = progress, time.monotonic()
            self.percent = max(self.percent, round(100 * (progress.share or 0)))
            complain(f"progress: {self.percent}% {_describe(progress)}")


def _describe(progress: Progress) -> str:
    return harmless(progress.stage) + ("" if progress.best is None else f", best {progress.best:.6g}")
