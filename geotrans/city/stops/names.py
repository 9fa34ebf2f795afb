"""What to call a stop."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from geotrans.city.stops.platforms import DraftPlatform, draft_spots
from geotrans.city.streets.geometry import StreetMap

_CORNER_METRES = 200.0


def name_after_streets(city: StreetMap, groups: Sequence[list[DraftPlatform]]) -> list[list[DraftPlatform]]:
    """Give each stop that has no name that of its street and of the nearest other street."""
    rows = [
        row for row, group in enumerate(groups) if not any(draft.name or draft.departures for draft in group)
    ]
    spots, names = draft_spots([groups[row][0] for row in rows]), city.streets.names
    point, found, gaps = city.near(city.xy(spots), np.array([bool(name) for name in names]), _CORNER_METRES)
    titles = [[names[arc >> 1]] if names[arc >> 1] else [] for arc in spots.arc]
    for hit in np.argsort(gaps, kind="stable"):
        title, name = titles[point[hit]], names[found.arc[hit] >> 1]
        if len(title) < 2 and name not in title:
            title.append(name)
    named = list(groups)
    for row, title in zip(rows, titles, strict=True):
        named[row] = [draft._replace(name=" / ".join(title)) for draft in groups[row]]
    return named


def shared_name(names: Sequence[str]) -> str:
    """What the names of a stop's platforms share: "Mill (N-bound)" and "Mill (S-bound)" give "Mill"."""
    first, *others = [name for name in names if name] or [""]
    for other in others:
        words = takewhile(lambda pair: pair[0] == pair[1], zip(first.split(), other.split(), strict=False))
        common = " ".join(word for word, _ in words).rstrip(" ,-/(")
        if other != first and len(common) > 0.4 * len(first) and common.count("(") == common.count(")"):
            # "Main at 1st" and "Main at 2nd" share only half a phrase.
            return first if len(common.split()[-1]) < 4 else common
    return first
