"""The streets of a city, and the kerbs on them where buses stop."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np

from geotrans.errors import InputError
from geotrans.model.arrays import (
    Flags,
    Floats,
    Ints,
    Ragged,
    check_indices,
    freeze,
    freeze_amounts,
    freeze_ids,
    freeze_names,
    freeze_points,
)
from geotrans.model.printing import ShortRepr


def _unstated() -> Any:
    """The default of a field that older files lack. `_fill` gives it a value for each row."""
    return np.empty(0)


def _fill(owner: object, name: str, shape: tuple[int, ...], default: float) -> None:
    if not np.size(getattr(owner, name)):
        object.__setattr__(owner, name, np.full(shape, default))
    freeze(owner, name, np.int32 if type(default) is int else type(default), shape)


class RoadClass(IntEnum):
    """How important a street is, which decides default speeds, generated stops and drawn widths."""

    MOTORWAY = 0
    ARTERIAL = 1
    COLLECTOR = 2
    LOCAL = 3
    SERVICE = 4
    PATH = 5


@dataclass(frozen=True)
class RunningTimeFit:
    """How well the streets' fitted times give the running times of today's routes in the period."""

    routes: int
    total_error_pct: float  # below 0 is quicker than the timetable
    routes_within_10_pct: int
    held_out_error_pct: (
        float | None
    )  # mean absolute, each route timed by a fit without it; None for one route
    single_factor_error_pct: float | None  # the same, with the usual speeds all scaled by one factor


@dataclass(frozen=True, eq=False, repr=False)
class Streets(ShortRepr):
    """Segments between nodes, in metres of the network's CRS.

    An arc is a segment in one direction: `2 * segment` runs from `ends[segment, 0]` to
    `ends[segment, 1]`, and `2 * segment + 1` runs back.
    """

    xy: Floats  # (nodes, 2)
    ends: Ints  # (segments, 2) nodes
    shapes: Ragged  # a polyline for each segment, from its first end to its second
    metres: Floats  # (segments,)
    bus_minutes: Floats  # (segments, 2) driving time forth and back, without dwell; inf where barred
    walkable: Flags  # (segments,)
    road_class: Ints  # (segments,) RoadClass
    names: tuple[str, ...]  # (segments,) "" where unnamed
    banned_turns: Ragged  # each row: two or more arcs that a bus may not take in succession
    # Shores and islands as closed rings, to fill by the even-odd rule. Only maps use them.
    water: Ragged = field(default_factory=lambda: Ragged.of_points([]))
    keeps_left: bool | None = None  # the side that traffic keeps to; None leaves it to the streets to show
    slip_road: Flags = field(default_factory=_unstated)  # (segments,)
    served: Flags = field(default_factory=_unstated)  # (segments, 2) driven by today's buses in the period
    fit: RunningTimeFit | None = None  # None where no timetable has set the times

    def __post_init__(self) -> None:
        nodes = len(freeze_points(self, "xy", None))
        segments = len(freeze(self, "ends", np.int32, (None, 2)))
        check_indices("Streets.ends", self.ends, nodes)
        freeze_amounts(self, "metres", (segments,))
        if not (freeze(self, "bus_minutes", np.float64, (segments, 2)) >= 0).all():
            raise InputError("Streets.bus_minutes holds a negative or missing value.")
        freeze(self, "walkable", np.bool_, (segments,))
        check_indices("Streets.road_class", freeze(self, "road_class", np.int32, (segments,)), len(RoadClass))
        freeze_names(self, segments)
        _fill(self, "slip_road", (segments,), False)
        _fill(self, "served", (segments, 2), False)
        check_indices("Streets.banned_turns", self.banned_turns.values, 2 * segments)
        if len(self.shapes) != segments:
            raise InputError("Streets.shapes needs one polyline for each segment.")

    @property
    def arc_tails(self) -> Ints:
        return self.ends.ravel()

    @property
    def arc_heads(self) -> Ints:
        return self.ends[:, ::-1].ravel()


@dataclass(frozen=True, eq=False, repr=False)
class Platforms(ShortRepr):
    """The kerbs where vehicles stop. A planning stop merges those that face each other."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    xy: Floats  # (platforms, 2)
    stop: Ints  # the planning stop of each
    arc: Ints  # the street arc on which a bus serves it; -1 off the streets, as for rail
    offset_metres: Floats  # how far along that arc
    generated: Flags  # proposed by geotrans, where the source maps none
    departures: Floats = field(default_factory=_unstated)  # an hour today; 0 where nothing calls
    # To drive on from here, turn and reach the facing platform. 0 where today's buses end, since their
    # layover holds the turn; inf where the streets show no way.
    loop_minutes: Floats = field(default_factory=_unstated)
    # Where a stop spacing closes it, the platform that takes its riders. Otherwise -1.
    replaced_by: Ints = field(default_factory=_unstated)

    def __post_init__(self) -> None:
        count = freeze_ids(self)
        freeze_names(self, count)
        freeze_points(self, "xy", count)
        freeze(self, "stop", np.int32, (count,))
        freeze(self, "arc", np.int32, (count,))
        freeze_amounts(self, "offset_metres", (count,))
        freeze(self, "generated", np.bool_, (count,))
        _fill(self, "departures", (count,), 0.0)
        _fill(self, "loop_minutes", (count,), 0.0)
        _fill(self, "replaced_by", (count,), -1)
        check_indices("Platforms.replaced_by", self.replaced_by, count, lowest=-1)
