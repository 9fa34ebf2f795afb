"""Zones, the trips between them, and the walks from zones to stops."""

from dataclasses import dataclass

import numpy as np

from geotrans.errors import InputError
from geotrans.model.arrays import Floats, Ints, freeze, freeze_amounts, freeze_ids, freeze_points
from geotrans.model.counts import Validation
from geotrans.model.groups import Group
from geotrans.model.printing import ShortRepr


@dataclass(frozen=True, eq=False, repr=False)
class Zones(ShortRepr):
    """The places where trips begin and end."""

    ids: tuple[str, ...]
    xy: Floats  # (zones, 2)
    population: Floats
    jobs: Floats
    outlines: tuple[bytes, ...] | None = None  # a WKB polygon for each zone; None where zones are points
    groups: tuple[Group, ...] = ()

    def __post_init__(self) -> None:
        count = freeze_ids(self)
        freeze_points(self, "xy", count)
        freeze_amounts(self, "population", (count,))
        freeze_amounts(self, "jobs", (count,))
        if self.outlines is not None and len(self.outlines) != count:
            raise InputError("Zones.outlines needs one polygon for each zone.")
        if any(len(group.share) != count for group in self.groups):
            raise InputError("Zones.groups needs one share for each zone.")

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False, repr=False)
class Walks(ShortRepr):
    """Walking times between pairs of places."""

    ends: Ints  # (walks, 2)
    minutes: Floats

    def __post_init__(self) -> None:
        freeze_amounts(self, "minutes", (len(freeze(self, "ends", np.int32, (None, 2))),))

    @classmethod
    def none(cls) -> "Walks":
        return cls(np.empty((0, 2), np.int32), np.empty(0))

    @classmethod
    def in_place(cls, count: int) -> "Walks":
        """Each place joined to its namesake at no cost: a benchmark's zones are its stops."""
        return cls(np.repeat(np.arange(count, dtype=np.int32), 2).reshape(-1, 2), np.zeros(count))


@dataclass(frozen=True, eq=False, repr=False)
class Demand(ShortRepr):
    """Trips between zones."""

    zones: Zones
    trips: Floats  # (origins, destinations) an hour; the diagonal is zero
    connectors: Walks  # (zone, stop), walked either way
    walk_minutes: Floats | None = None  # (origins, destinations) all on foot, capped; None on a benchmark
    modelled: bool = False  # estimated from land use, not observed
    follows_service: bool = False  # the estimate is lower where today's buses serve a trip badly
    validation: Validation | None = None  # where the trips were fitted to counts

    def __post_init__(self) -> None:
        count = len(self.zones)
        trips = freeze_amounts(self, "trips", (count, count))
        if trips.diagonal().any():
            raise InputError("Demand.trips holds trips from a zone to itself. Set its diagonal to zero.")
        if not trips.any():
            raise InputError("The demand holds no trips between different zones.")
        if self.walk_minutes is not None:
            freeze_amounts(self, "walk_minutes", (count, count))
