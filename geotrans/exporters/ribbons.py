"""Lines side by side in their lanes, for pictures."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from geotrans.exporters.edges import Edges
from geotrans.exporters.geometry import metres_along
from geotrans.exporters.lanes import Stroke, lay_out
from geotrans.model import Floats, Line, Network

_BUNDLE_POINTS = 11.0  # lines get thinner where more would share a street than fit in this


class Ribbons(NamedTuple):
    """Lines that are laid out once, and drawn at any scale."""

    edges: Edges
    strokes: list[list[Stroke]]

    @classmethod
    def of(cls, network: Network, lines: Sequence[Line]) -> "Ribbons":
        edges = Edges(network)
        return cls(edges, lay_out(edges, lines))

    def at_scale(self, metres_a_point: float, usual_points: float) -> tuple[float, list[list[Floats]]]:
        """The width in points at which to draw them, and the polylines of each line."""
        crowds = [abs(lane) + 1 for own in self.strokes for stroke in own for lane in stroke.lanes]
        width = max(0.6, min(usual_points, _BUNDLE_POINTS / float(np.percentile(crowds or [1], 95))))
        lane = width * metres_a_point
        return width, [
            [_ribbon(self.edges, each, metres_a_point, lane) for each in own if each.stands_out(lane)]
            for own in self.strokes
        ]


def _ribbon(edges: Edges, stroke: Stroke, spacing: float, width: float) -> Floats:
    """A stroke at even spacing, smoothed so that it changes lanes gently, and moved into its lanes."""
    shapes = [edges.shape(step) for step in stroke.stretch.steps]
    points = np.concatenate(shapes)
    along = metres_along(points)
    start = stroke.stretch.start * along[len(shapes[0]) - 1]
    end = along[-1] - (1 - stroke.stretch.end) * (along[-1] - along[-len(shapes[-1])])
    samples = np.linspace(start, end, 2 + int(abs(end - start) / spacing))
    lanes = np.interp(samples, along, np.repeat(stroke.lanes, [len(shape) for shape in shapes]))
    path = np.interp(samples, along, points[:, 0] + 1j * points[:, 1])
    heading = uniform_filter1d(np.gradient(path), 9)
    path += 1j * np.exp(1j * np.angle(heading)) * uniform_filter1d(lanes, 9) * width / 2
    path = uniform_filter1d(path, 3, mode="nearest")
    return np.column_stack([path.real, path.imag])
