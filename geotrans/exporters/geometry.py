"""The polylines of hops and patterns."""

import numpy as np

from geotrans.model import Floats, Network, Pattern


def hop_shape(network: Network, pattern: Pattern, hop: int) -> Floats:
    """The polyline of one hop: along the streets where it has a path, else straight."""
    if pattern.shapes is not None and len(pattern.shapes[hop]) > 1:
        return pattern.shapes[hop]
    return network.stops.xy[pattern.stops[hop : hop + 2]]


def pattern_shape(network: Network, pattern: Pattern) -> Floats:
    """The polyline of a whole pattern, with no point twice in a row unless it has no length."""
    if pattern.shapes is not None and (pattern.shapes.lengths > 1).all():
        points = pattern.shapes.values
    else:
        points = np.concatenate([hop_shape(network, pattern, hop) for hop in range(len(pattern.minutes))])
    moved = np.append(True, np.diff(points, axis=0).any(axis=1))
    return points[moved] if moved[1:].any() else points[:2]


def metres_along(points: Floats) -> Floats:
    """The distance from the start of a polyline to each of its points."""
    return np.append(0.0, np.hypot(*np.diff(points, axis=0).T).cumsum())
