"""A Dask cluster as a pool. The scheduler reruns the searches of a worker that it loses."""

import math
import pickle
import time
import uuid
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib.metadata import version

from distributed import Client, Event, KilledWorker, Queue

from geotrans.algorithms.running.pool import Pool, Update
from geotrans.errors import DownloadError, GeotransError, InputError

CONNECT_SECONDS = 10
_MESSAGE_SECONDS = 0.25  # every message passes through the scheduler, so a search sends few


@dataclass(eq=False)
class ClusterChannel:
    """A queue and an event that the scheduler holds. Each search gets its own copy of this object."""

    updates: Queue
    order: Event
    _sent_at: float = field(default=-math.inf, init=False)
    _asked_at: float = field(default=-math.inf, init=False)
    _stopped: bool = field(default=False, init=False)

    @classmethod
    def open(cls, client: Client) -> "ClusterChannel":
        name = f"geotrans-{uuid.uuid4().hex}"
        return cls(Queue(name, client), Event(name, client))

    def send(self, update: Update) -> None:
        if update.solution or time.monotonic() - self._sent_at >= _MESSAGE_SECONDS:
            self._sent_at = time.monotonic()
            self.updates.put(pickle.dumps(update))

    def receive(self) -> list[Update]:
        return [pickle.loads(message) for message in self.updates.get(batch=True)]

    def stop(self) -> None:
        with suppress(OSError):  # a scheduler that is gone cannot be told
            self.order.set()

    def stopped(self) -> bool:
        if not self._stopped and time.monotonic() - self._asked_at >= _MESSAGE_SECONDS:
            self._asked_at, self._stopped = time.monotonic(), self.order.is_set()
        return self._stopped


@contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    """The workers of the scheduler at this address, with one slot for each of their threads."""
    with _connect(address) as client, warnings.catch_warnings():
        # The problem travels inside each task on purpose: scattered data would be lost with its worker.
        warnings.filterwarnings("ignore", "Sending large graph")
        _check_workers(client, address)
        try:
            executor = client.get_executor(pure=False)
            yield Pool(executor, sum(client.nthreads().values()), lambda: ClusterChannel.open(client))
        except GeotransError:
            raise
        except (KilledWorker, CancelledError, OSError) as error:
            raise DownloadError(
                f"The cluster at {address} failed: {error}. Check its logs and its workers' memory."
            ) from error


def _connect(address: str) -> Client:
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address} ({error}). "
            "Start one with `dask scheduler`, and give its address as tcp://HOST:PORT."
        ) from error


def _check_workers(client: Client, address: str) -> None:
    """Refuse a cluster that would wait for ever, or search by other code than ours."""
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError as error:
        raise InputError(f"The cluster has no workers. Start some with `dask worker {address}`.") from error
    ours = version("geotrans")
    for worker, installed in client.run(version, "geotrans", on_error="return").items():
        if installed != ours:
            raise InputError(f"The Dask worker at {worker} lacks geotrans {ours}. Install it there.")
