"""Read from a feed's shapes the way that each hop takes, and the way that buses face at each stop."""

import numpy as np
from scipy.spatial.distance import cdist

from geotrans.city.running_times.runs import Runs
from geotrans.city.streets.geometry import Indices, norms
from geotrans.model import Floats, Ragged

_STEP_METRES = 15.0
_OFF_SHAPE_METRES = 120.0  # a shape that misses a stop by this much says nothing of the hops beside it
_BESIDE_METRES = 40.0
_MOST_POINTS = 20_000


def hop_shapes(runs: Runs, shapes: Ragged, platform_xy: Floats) -> dict[int, Floats]:
    """By hop, as its busiest run draws it. A straight line between stops shows no street, so is left out."""
    sections: dict[int, Floats] = {}
    seen = set[int]()
    for run in np.flatnonzero(runs.shape >= 0).tolist():
        hops, shape = runs.hops[run].tolist(), shapes[runs.shape[run]]
        if not seen.issuperset(hops) and len(shape) > 1:
            for hop, section in zip(hops, _sections(shape, platform_xy[runs.platforms(run)]), strict=True):
                if hop not in seen and section is not None:
                    sections[hop] = section
            seen.update(hops)
    return sections


def headings_along(shape: Floats, stops: Floats) -> Floats:
    """The unit vector in which a shape passes each of its stops; 0 where it does not show."""
    if len(shape) <= len(stops):
        return np.zeros_like(stops)
    points, _, at = _locate(shape, stops)
    step = points[np.minimum(at + 1, len(points) - 1)] - points[np.maximum(at - 1, 0)]
    beside = norms(points[at] - stops) < _BESIDE_METRES
    return step * (beside / np.maximum(norms(step), _STEP_METRES))[:, None]


def _locate(shape: Floats, stops: Floats) -> tuple[Floats, Indices, Indices]:
    """Even points along the shape, the vertex that follows each, and the point of each stop."""
    along = np.append(0, np.cumsum(norms(np.diff(shape, axis=0))))
    samples = np.linspace(0, along[-1], int(min(along[-1] / _STEP_METRES, _MOST_POINTS)) + 2)
    points = np.column_stack([np.interp(samples, along, axis) for axis in shape.T])
    return points, np.searchsorted(along, samples), _nearest_in_order(cdist(stops, points))


def _sections(shape: Floats, stops: Floats) -> list[Floats | None]:
    points, vertices, at = _locate(shape, stops)
    on_shape, vertex = norms(points[at] - stops) < _OFF_SHAPE_METRES, vertices[at]
    sections: list[Floats | None] = []
    for hop in range(len(stops) - 1):
        ends, inner = points[at[hop : hop + 2]], shape[vertex[hop] : vertex[hop + 1]]
        is_drawn = (cdist(inner, ends).min(axis=1, initial=np.inf) > _STEP_METRES).any()
        usable = is_drawn and on_shape[hop] and on_shape[hop + 1]
        sections.append(np.vstack([ends[0], inner, ends[1]]) if usable else None)
    return sections


def _nearest_in_order(gaps: Floats) -> Indices:
    """For each stop a point, never before the last one's, with the least sum of gaps. Loops need this."""
    for stop in range(1, len(gaps)):
        gaps[stop] += np.minimum.accumulate(gaps[stop - 1])
    chosen = [int(gaps[-1].argmin())]
    for totals in gaps[-2::-1]:
        chosen.append(int(totals[: chosen[-1] + 1].argmin()))
    return np.array(chosen[::-1])
