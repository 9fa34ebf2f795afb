"""Points from one coordinate reference system to another."""

from functools import lru_cache
from typing import Any

import numpy as np
from pyproj import Transformer

from geotrans.model import Floats

LONLAT = "EPSG:4326"


def project(xy: Floats, source: Any, target: Any) -> Floats:
    """Rows of (x, y), or (longitude, latitude), in another CRS."""
    x, y = np.asarray(xy, np.float64).reshape(-1, 2).T
    if len(x) == 1:  # pyproj would take arrays of one for scalars, which numpy deprecates
        x, y = x[0], y[0]
    return np.column_stack(_transformer(source, target).transform(x, y))


@lru_cache
def _transformer(source: Any, target: Any) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)
