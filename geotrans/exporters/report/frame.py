"""The part of a city that a printed map shows, and polylines as SVG paths within it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from geotrans.model import Floats, Ragged

STEPS = 10  # path coordinates are whole tenths of a pixel
_MARGIN_PIXELS = 26


@dataclass(frozen=True, eq=False)
class Frame:
    top_left: Floats  # in the network's coordinates
    scale: float  # pixels to one of those units
    width: int
    height: int

    @classmethod
    def around(cls, points: Floats, width: int, heights: tuple[int, int]) -> "Frame":
        """As large as these points fit, at a height between the least and the most."""
        low, high = points.min(axis=0), points.max(axis=0)
        span = np.maximum(high - low, 0.2 * (high - low).max() or 1.0)
        scale = float(((np.array([width, heights[1]]) - 2 * _MARGIN_PIXELS) / span).min())
        height = max(heights[0], round(span[1] * scale) + 2 * _MARGIN_PIXELS)
        return cls((low + high) / 2 + np.array([-width, height]) / 2 / scale, scale, width, height)

    def pixels(self, points: Floats) -> Floats:
        return (np.reshape(points, (-1, 2)) - self.top_left) * (self.scale, -self.scale)

    def path(self, shapes: Ragged | Sequence[Floats], detail_pixels: float = 0.3) -> str:
        """The `d` of a path, in STEPS, without the bends that are smaller than the detail."""
        rows = shapes if isinstance(shapes, Ragged) else Ragged.of_points(shapes)
        rows = rows.take(np.flatnonzero(rows.lengths > 1))
        if not len(rows):
            return ""
        lines = shapely.linestrings(self.pixels(rows.values), indices=rows.owners)
        simple = shapely.simplify(lines, detail_pixels, preserve_topology=False)
        pixels, owners = shapely.get_coordinates(simple, return_index=True)
        steps = np.diff(np.rint(STEPS * pixels).astype(np.int64), axis=0, prepend=0)
        commands = np.where(np.diff(owners, prepend=-1), "m", " ")
        return "".join(map("{}{} {}".format, commands.tolist(), *steps.T.tolist()))

    def placing(self, other: "Frame") -> str:
        """The transform that puts another frame's paths in their place among this one's."""
        x, y = STEPS * self.pixels(other.top_left)[0]
        return f"translate({x:.0f} {y:.0f}) scale({self.scale / other.scale:.6g})"
