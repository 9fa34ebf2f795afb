"""Find the platforms at which a bus calls along a path."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from geotrans.editing.tracing import StreetPath
from geotrans.model import Flags, Pattern, Platforms

Call = tuple[int, int]  # a position in the path's arcs, and a platform


def platforms_along(path: StreetPath, platforms: Platforms) -> list[Call]:
    """Every platform that the path passes, in order, its two ends included."""
    candidates = np.flatnonzero(np.isin(platforms.arc, path.arcs))
    positions, rows = np.nonzero(path.arcs[:, None] == platforms.arc[candidates])
    found = candidates[rows]
    passed = zip(positions.tolist(), platforms.offset_metres[found].tolist(), found.tolist(), strict=True)
    start, end = (0, path.start_metres), (len(path.arcs) - 1, path.end_metres)
    return [(arc, platform) for arc, offset, platform in sorted(passed) if start <= (arc, offset) <= end]


def calls_along(path: StreetPath, platforms: Platforms, allowed: Flags) -> list[Call]:
    """One call for each stop passed. Of a stop's platforms in a row it takes the first, as new lines do."""
    calls = (call for call in platforms_along(path, platforms) if allowed[call[1]])
    visits = groupby(calls, key=lambda call: platforms.stop[call[1]])
    return [min(visit, key=lambda call: call[1]) for _, visit in visits]


def passed_platforms(patterns: Sequence[Pattern], platforms: Platforms) -> set[int]:
    """The platforms that a line drives past without calling."""
    passed, called = set[int](), set[int]()
    for pattern in patterns:
        if pattern.arcs is not None and pattern.platforms is not None:
            called.update(pattern.platforms.tolist())
            for arcs, ends in zip(
                pattern.arcs, pairwise(platforms.offset_metres[pattern.platforms]), strict=True
            ):
                passed.update(platform for _, platform in platforms_along(StreetPath(arcs, *ends), platforms))
    return passed - called
