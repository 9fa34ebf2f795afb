"""Where searches run: an executor, and a channel between its workers and whoever waits for them."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from queue import SimpleQueue
from threading import Event
from typing import NamedTuple, Protocol

from geotrans.algorithms.base import Solution
from geotrans.processors import usable_cores


class Update(NamedTuple):
    """One search's news."""

    worker: int
    seconds: float
    share: float
    cost: float
    solution: Solution | None  # sent now and then, so that there is always one to save


class Channel(Protocol):
    """Carries updates one way, and the order to stop the other."""

    def send(self, update: Update) -> None: ...

    def receive(self) -> list[Update]: ...

    def stop(self) -> None: ...

    def stopped(self) -> bool: ...


@dataclass(frozen=True)
class Pool:
    """Threads on this machine, or a cluster."""

    executor: Executor
    slots: int  # the searches that it runs at once at full speed
    open_channel: Callable[[], Channel]


class ThreadChannel:
    """The channel within one process."""

    def __init__(self) -> None:
        self._updates: SimpleQueue[Update] = SimpleQueue()
        self._stop = Event()

    def send(self, update: Update) -> None:
        self._updates.put(update)

    def receive(self) -> list[Update]:
        return [self._updates.get() for _ in range(self._updates.qsize())]

    def stop(self) -> None:
        self._stop.set()

    def stopped(self) -> bool:
        return self._stop.is_set()


@contextmanager
def thread_pool(workers: int | None) -> Iterator[Pool]:
    """A thread for each worker. The kernels release the interpreter lock, so they run side by side."""
    cores = usable_cores()
    executor = ThreadPoolExecutor(workers or cores, thread_name_prefix="geotrans-search")
    try:
        yield Pool(executor, cores, ThreadChannel)
    finally:
        executor.shutdown(wait=False, cancel_futures=True)  # a thread that is compiling cannot be hurried
