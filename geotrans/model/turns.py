"""How a plan's buses turn round where none does today."""

from dataclasses import dataclass

from geotrans.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class LineTurn:
    """From the last platform of a line in one direction to its first in the other."""

    line: int  # its position in the plan
    stop: int
    minutes: float | None  # None where no bus can turn
    metres: float
    shape: Floats  # (points, 2) in the network's CRS
    mapped: bool  # whether it follows a loop of streets. If not, someone should check that there is room.
