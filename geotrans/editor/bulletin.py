"""Counts the changes to what pages show, and wakes the requests that wait for one."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from threading import Lock


@dataclass(eq=False)
class Bulletin:
    """Any thread may post. The server's event loop waits."""

    version: int = 0
    closed: bool = False
    _wakers: set[Callable[[], object]] = field(default_factory=set)
    _lock: Lock = field(default_factory=Lock)

    def post(self) -> None:
        with self._lock:
            self.version += 1
            for wake in self._wakers:
                wake()

    def close(self) -> None:
        """Let every waiting request go, so that the server can stop."""
        self.closed = True
        self.post()

    async def wait(self, seen: int, seconds: float) -> None:
        """Return once there is a version after `seen`, or the time is up."""
        changed = asyncio.Event()
        wake = partial(asyncio.get_running_loop().call_soon_threadsafe, changed.set)
        with self._lock:
            if self.version != seen or self.closed:
                return
            self._wakers.add(wake)
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(changed.wait(), seconds)
        finally:
            with self._lock:
                self._wakers.remove(wake)
