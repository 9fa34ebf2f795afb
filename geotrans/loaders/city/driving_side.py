"""The side of the road that traffic keeps to, which decides the direction that each stop serves."""

import numpy as np

from geotrans.city.streets.geometry import StreetMap
from geotrans.loaders.places.countries import keeps_left
from geotrans.model import Streets
from geotrans.projection import LONLAT, project
from geotrans.wording import Caution

_LEAST_VOTES = 4  # one small roundabout
_LEAST_LEAD = 0.5  # three votes in four


def traffic_keeps_left(streets: Streets, crs: str, stated: str | None, notes: list[str]) -> bool:
    """As the user states; else as dual carriageways and roundabouts clearly show; else by country."""
    if stated is not None:
        return stated == "left"
    by_country = keeps_left(*project(np.median(streets.xy, axis=0, keepdims=True), crs, LONLAT)[0])
    votes = StreetMap(streets).side_votes
    is_clear = abs(votes.sum()) >= max(_LEAST_VOTES, _LEAST_LEAD * len(votes))
    left = bool(votes.sum() > 0) if is_clear else by_country
    taken = f"Traffic was taken to keep {'left' if left else 'right'}"
    if left != by_country:
        remedy = "Check that its one-way streets are not reversed, or give --driving-side."
        notes.append(Caution(f"{taken}, as the map shows, unlike its country's. {remedy}"))
    elif left and not is_clear:
        notes.append(f"{taken}, as it does in this country. --driving-side sets it.")
    return left
