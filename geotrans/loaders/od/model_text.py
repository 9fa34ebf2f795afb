"""What the text matrices of Visum and Emme share: lines of zone numbers and trips."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from geotrans.errors import InputError
from geotrans.loaders.od.tables import TripTable
from geotrans.model import Floats

MOST_BYTES = 2**29
_LARGEST = 1e15


class Line(NamedTuple):
    place: str  # for messages
    text: str

    def numbers(self) -> Floats:
        try:
            numbers = np.array(self.text.replace(",", ".").split(), np.float64)
        except ValueError:
            raise self.fault("holds something other than numbers") from None
        if not (np.abs(numbers) < _LARGEST).all():
            raise self.fault("holds a number that is far too large")
        return numbers

    def fault(self, cause: str) -> InputError:
        return InputError(
            f'{self.place} {cause}: "{self.text[:60]}". Correct it, or export the matrix again.'
        )


def trips_between(origins: Floats, destinations: Floats, trips: Floats, label: str) -> TripTable:
    """A table of these cells. Those given twice are added up."""
    zones, ends = np.unique(np.concatenate([origins, destinations]), return_inverse=True)
    ids = zone_ids(zones.tolist(), label)
    if (trips < 0).any():
        cell = trips.argmin()
        raise InputError(
            f"{label}: {trips[cell]:g} from zone {origins[cell]:.0f} to {destinations[cell]:.0f} "
            "is not a number of trips. Correct it."
        )
    matrix = csr_array((trips, (ends[: len(trips)], ends[len(trips) :])), shape=(len(ids), len(ids)))
    return TripTable(ids, matrix, (label,) * len(ids))


def zone_ids(numbers: Sequence[float], label: str) -> tuple[str, ...]:
    for number in numbers:
        if number < 0 or not number.is_integer():
            raise InputError(f"{label} has {number:g} where a zone's number belongs. Check that it is whole.")
    return tuple(str(int(number)) for number in numbers)
