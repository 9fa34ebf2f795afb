"""Give links the time that today's buses take beyond the streets' own, between the same two platforms.

Without it a new line could dodge a wait at a timing point just by naming other platforms of the same stops.
"""

from collections.abc import Mapping

import numpy as np

from geotrans.city.links.patterns import Hop
from geotrans.city.stops.platforms import platform_spots
from geotrans.city.stops.served import Passed, ServedPlatforms
from geotrans.city.streets.geometry import Indices
from geotrans.model import Floats, Links, Ragged


def extra_minutes(
    links: Links, hops: Mapping[tuple[int, int], Hop], served: ServedPlatforms, dwell_minutes: float
) -> Floats:
    """For each link, never below 0."""
    assert links.arcs is not None and links.platforms is not None
    driven = {ends: hop for ends, hop in hops.items() if len(hop.arcs)}
    ends, paths = (
        np.array(list(driven), int).reshape(-1, 2),
        Ragged.of_indices([hop.arcs for hop in driven.values()]),
    )
    passed = served.passed(paths, ends).at_own_stops
    calls = 1 + passed.by_hop(len(ends))
    driving = served.router.minutes(paths, *(platform_spots(served.platforms).take(rows) for rows in ends.T))
    own = np.array([hop.minutes for hop in driven.values()]) - driving - dwell_minutes * calls
    hop, steps = _steps(ends, passed)
    extra = dict(zip(steps, (own / calls)[hop].tolist(), strict=True))
    link, steps = _steps(links.platforms, served.passed(links.arcs, links.platforms))
    return np.maximum(np.bincount(link, [extra.get(step, 0.0) for step in steps], len(links)), 0)


def _steps(ends: Indices, passed: Passed) -> tuple[Indices, list[tuple[int, int]]]:
    """Each move from one call to the next: its hop, and its two platforms."""
    tails = np.insert(ends[:, 0], passed.hop + 1, passed.platform)
    heads = np.insert(ends[:, 1], passed.hop, passed.platform)
    hop = np.repeat(np.arange(len(ends)), 1 + passed.by_hop(len(ends)))
    return hop, list(zip(tails.tolist(), heads.tolist(), strict=True))
