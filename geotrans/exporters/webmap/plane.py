"""The map's coordinates, and their compact form."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geotrans.model import Floats, Network, Ragged
from geotrans.projection import project

MERCATOR = "EPSG:3857"
_SCHEMATIC_METRES = 20_000


@dataclass(frozen=True)
class Plane:
    """Whole metres of Web Mercator. A schematic network is scaled to a town's size and put at the origin."""

    network: Network

    def points(self, xy: Floats) -> list[int]:
        """x, y, x, y ..."""
        return self._project(xy).ravel().tolist()

    def polylines(self, shapes: Ragged | Sequence[Floats]) -> dict[str, list[int]]:
        """The number of points of each, and every point as the step from the one before."""
        rows = shapes if isinstance(shapes, Ragged) else Ragged.of_points(shapes)
        steps = np.diff(self._project(rows.values), axis=0, prepend=0)
        return {"lengths": rows.lengths.tolist(), "steps": steps.ravel().tolist()}

    def _project(self, xy: Floats) -> np.ndarray:
        crs, stops = self.network.crs, self.network.stops.xy
        scale = _SCHEMATIC_METRES / (np.ptp(stops, axis=0).max() or 1.0)
        metres = project(xy, crs, MERCATOR) if crs else (xy - stops.min(axis=0)) * scale
        return metres.round().astype(np.int64)
