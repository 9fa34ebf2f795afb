"""The walks of the timetable router: between zones and platforms, and from one platform to another."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from geotrans.city.streets.geometry import Indices, StreetMap
from geotrans.city.walking import Footpaths
from geotrans.model import Assumptions, Floats, Ints, Problem, Streets, Timetable, Walks, Zones

_LONGEST_ACCESS = 2.0  # times `access_metres`: with a timetable to go by, a long walk can beat a long wait

Spots = NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class PlatformWalks:
    """Walks to places. A place is a spot with one platform or more."""

    spots: Spots  # in order
    access: Walks  # (zone, place)
    transfers: Walks  # (place, place)

    def places_of(self, timetable: Timetable) -> Ints | None:
        """The place of each of a timetable's platforms. None if it calls somewhere else."""
        wanted = _spots(timetable.platforms.xy)
        place = np.searchsorted(self.spots, wanted).clip(max=len(self.spots) - 1)
        return place.astype(np.int32) if (self.spots[place] == wanted).all() else None


def platform_walks(
    problem: Problem, other: Timetable | None = None, *, on_streets: bool = True
) -> PlatformWalks:
    """Walks to the platforms of the network, of today's timetable and of another. They are found once."""
    tables = (problem.network.platforms, *(each.platforms for each in (problem.timetable, other) if each))
    spots = np.unique(np.concatenate([_spots(platforms.xy) for platforms in tables if platforms]))
    streets = problem.network.streets if on_streets else None
    return _find(streets, problem.demand.zones, spots.tobytes(), problem.assumptions)


def _spots(xy: Floats) -> Spots:
    return np.round(xy[:, 0], 2) + 1j * np.round(xy[:, 1], 2)


@lru_cache(maxsize=2)
def _find(streets: Streets | None, zones: Zones, packed: bytes, assumptions: Assumptions) -> PlatformWalks:
    spots = np.frombuffer(packed, np.complex128)
    xy = np.vstack([zones.xy, np.column_stack([spots.real, spots.imag])])
    paths = Footpaths.of(StreetMap(streets), xy) if streets else Footpaths(xy, np.zeros(len(xy)), None)
    places = len(zones) + np.arange(len(spots))

    def walks_from(sources: Indices, limit_metres: float) -> Walks:
        ends, metres = paths.walks_within(sources, places, limit_metres)
        order = np.lexsort(ends.T[::-1])
        return Walks(ends[order], metres[order] / (assumptions.walk_kmh * 1000 / 60))

    access = walks_from(np.arange(len(zones)), _LONGEST_ACCESS * assumptions.access_metres)
    return PlatformWalks(spots, access, walks_from(places, assumptions.transfer_metres))
