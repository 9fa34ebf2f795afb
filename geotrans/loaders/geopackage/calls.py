"""The stops at which a bus calls along a path."""

from itertools import groupby

import numpy as np

from geotrans.loaders.geopackage.tracing import Path
from geotrans.model import Flags, Platforms


def calls_along(path: Path, platforms: Platforms, allowed: Flags) -> list[tuple[int, int]]:
    """(position in the path, platform) for each stop passed, the path's two ends included."""
    candidates = np.flatnonzero(allowed & np.isin(platforms.arc, path.arcs))
    positions, rows = np.nonzero(path.arcs[:, None] == platforms.arc[candidates])
    found = candidates[rows]
    passed = sorted(
        zip(positions.tolist(), platforms.offset_metres[found].tolist(), found.tolist(), strict=True)
    )
    start, end = (0, path.start_metres), (len(path.arcs) - 1, path.end_metres)
    on_the_way = [
        (position, platform) for position, offset, platform in passed if start <= (position, offset) <= end
    ]
    # A planning stop may merge several platforms in a row. New lines use its first, so this one does too.
    visits = groupby(on_the_way, key=lambda call: platforms.stop[call[1]])
    return [min(calls, key=lambda call: call[1]) for _, calls in visits]
