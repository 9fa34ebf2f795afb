"""The map's coordinates, and their compact form."""

from collections.abc import Sequence

import numpy as np

from geotrans.model import Floats, Network, Ragged
from geotrans.projection import project

_SCHEMATIC_METRES = 20_000


class Plane:
    """Whole metres of Web Mercator. A schematic network is scaled to a town's size and put at the origin."""

    def __init__(self, network: Network) -> None:
        self._crs = network.crs
        self._origin = network.stops.xy.min(axis=0)
        self._scale = _SCHEMATIC_METRES / (np.ptp(network.stops.xy, axis=0).max() or 1.0)

    def points(self, xy: Floats) -> list[int]:
        """x, y, x, y ..."""
        return self._project(xy).ravel().tolist()

    def polylines(self, shapes: Ragged | Sequence[Floats]) -> dict[str, list[int]]:
        """The number of points of each, and every point as the step from the one before."""
        rows = shapes if isinstance(shapes, Ragged) else Ragged.of_points(shapes)
        steps = np.diff(self._project(rows.values), axis=0, prepend=0)
        return {"lengths": rows.lengths.tolist(), "steps": steps.ravel().tolist()}

    def _project(self, xy: Floats) -> np.ndarray:
        metres = project(xy, self._crs, "EPSG:3857") if self._crs else (xy - self._origin) * self._scale
        return metres.round().astype(np.int64)
