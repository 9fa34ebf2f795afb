"""Reports the progress of long work to its caller, and passes on a request to stop."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

PREPARING = "preparing (a first run compiles the search, which takes a while)"
WRAP_UP_SECONDS = 1.3  # from an interruption to the last file, so that the process can end within 2 s


@dataclass(frozen=True)
class Progress:
    """What geotrans is doing."""

    stage: str  # a few words for people to read
    share: float | None = None  # of the search, from 0 to 1; None until it begins
    best: float | None = None  # the algorithm's best value so far
    checkpoint: Path | None = None  # where the best routes so far have been saved


Listener = Callable[[Progress], None]
Stop = Callable[[], bool]


@dataclass(eq=False)
class Watch:
    """The caller's two functions, either of which may be absent."""

    listener: Listener | None = None
    stop: Stop | None = None
    checkpoint: Path | None = None
    _deadline: float | None = None
    _share: float | None = None
    _part: tuple[str, int, int] = ("", 0, 1)

    def enter(self, label: str, place: int, count: int) -> None:
        """Count what follows as one of several searches."""
        self._part = (label, place, count)

    def tell(self, stage: str, share: float | None = None, best: float | None = None) -> None:
        if self.listener:
            label, place, count = self._part
            self._share = self._share if share is None else (place + share) / count
            self.listener(
                Progress(f"{label}: {stage}" if label else stage, self._share, best, self.checkpoint)
            )

    def interrupt(self) -> None:
        """Stop as if the caller had asked."""
        self._deadline = self._deadline or time.monotonic() + WRAP_UP_SECONDS

    def stopped(self) -> bool:
        if self.stop and self.stop():
            self.interrupt()
        return self._deadline is not None

    def seconds_left(self) -> float | None:
        """The time left for wrapping up. None unless stopped."""
        return max(0.0, self._deadline - time.monotonic()) if self.stopped() and self._deadline else None
