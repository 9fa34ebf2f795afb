"""Whether a path is one that a planner would give a bus."""

import numpy as np

from geotrans.city.geometry import Indices, Spots, StreetMap, norms
from geotrans.city.turns import Restrictions

_STEP_METRES = 20.0
_MEDIAN_METRES = 50.0  # opposite one-way streets this near are the two sides of one road
_ANTIPARALLEL = -0.85


class PathCheck:
    """Finds loops, banned turns and U-turns through a gap in the median."""

    def __init__(self, city: StreetMap) -> None:
        self._city = city
        self._restrictions = Restrictions(city.streets)
        self._heads = city.streets.arc_heads

    def passes(self, arcs: Indices, start_metres: float, end_metres: float) -> bool:
        """Judge the path from an offset on the first arc to an offset on the last."""
        nodes = self._heads[arcs[:-1]].tolist()
        return (
            len(set(nodes)) == len(nodes)
            and len(set((arcs >> 1).tolist())) == len(arcs)
            and not self._restrictions.forbid(arcs.tolist())
            and not self._doubles_back(arcs, start_metres, end_metres)
        )

    def _doubles_back(self, arcs: Indices, start_metres: float, end_metres: float) -> bool:
        city = self._city
        one_way = city.one_way[arcs >> 1]
        if one_way.sum() < 2:
            return False
        lengths = city.arc_metres[arcs]
        ends = np.cumsum(lengths)
        along = np.arange(start_metres, ends[-1] - lengths[-1] + end_metres, _STEP_METRES)
        place = np.minimum(np.searchsorted(ends, along, side="right"), len(arcs) - 1)
        xy = city.xy(Spots(arcs[place], along - (ends - lengths)[place]))
        steps = np.diff(xy, axis=0)
        kept = np.flatnonzero(one_way[place[:-1]] & one_way[place[1:]])
        heading = steps[kept] / np.maximum(norms(steps[kept]), 1e-9)[:, None]
        one, other = (kept[rows] for rows in np.nonzero(heading @ heading.T < _ANTIPARALLEL))
        apart = norms(xy[one] + steps[one] / 2 - xy[other] - steps[other] / 2)
        # Half a roundabout also reverses the heading, but by a path not much longer than its width.
        return bool(((apart < _MEDIAN_METRES) & (along[other] - along[one] > 2 * apart + 30)).any())
