"""Runs a command's work on a thread, so that the main thread can always answer Ctrl-C and SIGTERM."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from threading import Thread
from typing import NoReturn, TypeVar

import typer

from geotrans.api.progress import WRAP_UP_SECONDS, Progress
from geotrans.cli.progress import display
from geotrans.cli.terminal import complain
from geotrans.errors import GeotransError, InfeasibleError

BAD_INPUT, NO_FEASIBLE_PLAN, INTERRUPTED = 2, 3, 130
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGBREAK")  # the last is Ctrl-Break, which only Windows has
_POLL_SECONDS = 0.05
_PATIENCE_SECONDS = WRAP_UP_SECONDS + 0.3
_PATIENCE_BEFORE_A_SEARCH_SECONDS = 0.7  # loading and compiling never look up, and have no plan to save

Result = TypeVar("Result")


class Job:
    """What the work and the main thread share."""

    def __init__(self) -> None:
        self.progress = Progress("starting")
        self._signalled_at: float | None = None

    def tell(self, progress: Progress) -> None:
        self.progress = progress

    def stopped(self) -> bool:
        return self._signalled_at is not None

    def run(self, work: Callable[[], Result], report: Callable[[Result], None]) -> Result:
        """Do the work and report its result, or exit with one message and the fitting code."""
        outcome: Future[Result] = Future()
        with self._catching_signals():
            with display() as show:
                Thread(target=_fulfil, args=(outcome, work), daemon=True).start()
                while not wait([outcome], _POLL_SECONDS).done and not self._out_of_patience():
                    show(self.progress)
            if not outcome.done() or isinstance(outcome.exception(), KeyboardInterrupt):
                self._leave(self._what_is_saved())
            if isinstance(error := outcome.exception(), GeotransError | OSError | MemoryError):
                self._fail(error)
            report(outcome.result())
            if self.stopped():
                self._leave("This is the best result so far.")
        return outcome.result()

    @contextmanager
    def _catching_signals(self) -> Iterator[None]:
        def note(*_: object) -> None:
            self._signalled_at = self._signalled_at or time.monotonic()

        numbers = [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]
        before = {number: signal.signal(number, note) for number in numbers}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    def _out_of_patience(self) -> bool:
        patience = _PATIENCE_BEFORE_A_SEARCH_SECONDS if self.progress.share is None else _PATIENCE_SECONDS
        return self._signalled_at is not None and time.monotonic() - self._signalled_at > patience

    def _what_is_saved(self) -> str:
        if path := self.progress.checkpoint:
            return (
                f"The best routes so far are in {path}. Continue with --start, or export them with evaluate."
            )
        return "There was no result to save yet."

    def _fail(self, error: BaseException) -> NoReturn:
        short_of_memory = "There is not enough memory. Use fewer --workers, or a smaller area with --bbox."
        complain(f"error: {short_of_memory if isinstance(error, MemoryError) else error}")
        if self.stopped():
            self._leave(self._what_is_saved())
        raise typer.Exit(NO_FEASIBLE_PLAN if isinstance(error, InfeasibleError) else BAD_INPUT)

    @staticmethod
    def _leave(message: str) -> NoReturn:
        complain(f"Interrupted. {message}")
        sys.stdout.flush()
        os._exit(INTERRUPTED)  # an orderly exit would wait for threads that are compiling or drawing


def _fulfil(outcome: Future[Result], work: Callable[[], Result]) -> None:
    try:
        outcome.set_result(work())
    except BaseException as error:
        outcome.set_exception(error)
