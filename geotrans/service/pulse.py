"""Decide which of a rotation's departures holds all day, so that lines which meet go on meeting."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from geotrans.service.ground import SAME_TERMINUS_METRES
from geotrans.service.rotations import Fleetwork, Rotation

_PULSE_MINUTES = 4.0  # departures so near a moment belong to it


def on_the_pulse(
    work: Fleetwork, rotations: Sequence[Rotation], start: float
) -> tuple[Fleetwork, list[Rotation]]:
    """Begin each rotation at its busiest terminus, with the departure nearest to the pulse there.

    The pulse is the minute, in the hour from `start`, at which most leave. Rare lines count for more.
    """
    directions = list(work.directions)
    xy = work.ground.places.xy[[each.run.places[0] for each in directions]]
    near = cdist(xy, xy) <= 2 * SAME_TERMINUS_METRES
    minutes = start + np.arange(60.0)
    headways, departures = np.array([(each.headway, each.departure) for each in directions]).reshape(-1, 2).T
    ahead = (departures - minutes[:, None] + headways / 2) % headways - headways / 2
    leaving = ((np.abs(ahead) <= _PULSE_MINUTES) * headways) @ near  # (minutes, directions)
    turned = []
    for rotation in rotations:
        place = int(near[list(rotation)].sum(axis=1).argmax())
        turned.append(rotation[place:] + rotation[:place])
        first = rotation[place]
        pulse = leaving[:, first].argmax()
        directions[first] = directions[first]._replace(departure=float(minutes[pulse] + ahead[pulse, first]))
    return Fleetwork(work.ground, directions), turned
