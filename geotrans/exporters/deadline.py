"""Runs work that cannot be interrupted, such as a call into GDAL, and gives up on it at a deadline."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError, wait
from contextlib import suppress
from typing import TypeVar

Result = TypeVar("Result")


def finish_by(deadline: float | None, work: Callable[[Callable[[], bool]], Result]) -> Result:
    """The result of some work, or TimeoutError at a deadline on the monotonic clock.

    Late work runs on in a thread that nobody waits for. So before it does anything lasting it must call
    the function that it is given: False says that it was given up, and after True it no longer can be.
    """
    if deadline is None:
        return work(lambda: True)
    if deadline <= time.monotonic():
        raise TimeoutError
    outcome: Future[Result] = Future()

    def run() -> None:
        with suppress(InvalidStateError):  # given up meanwhile
            try:
                outcome.set_result(work(outcome.set_running_or_notify_cancel))
            except Exception as error:
                outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    wait([outcome], deadline - time.monotonic())
    if outcome.cancel():
        raise TimeoutError
    return outcome.result()
