"""Find the stops that were deleted, added, moved, renamed or marked in QGIS."""

from dataclasses import replace

import numpy as np
import shapely

from geotrans.editing.stops import EditedStops
from geotrans.errors import InputError
from geotrans.loaders.geopackage.features import Features, tally
from geotrans.model import Stops, limits


def find_stop_edits(stops: Stops, features: Features, notes: list[str]) -> tuple[EditedStops, Features]:
    """The stops as the layer has them, and its rows in their order."""
    limits.check_size(len(features), limits.STOPS, "stops", features.place)
    if len(features) < 2:
        raise InputError(f"{features.place} has fewer than two stops left. A route needs two.")
    features, origin, in_place = features.traced("stop_id", stops.ids, shapely.points(stops.xy))
    features.require_geometry(~in_place)
    is_new, deleted = origin < 0, len(stops) - (origin >= 0).sum()
    old_names = ["" if stop < 0 else stops.names[stop] for stop in origin]
    edited = replace(
        stops,
        ids=features.distinct_ids("stop_id", stops.ids, origin),
        names=tuple(features.texts("name", old_names)),
        xy=features.points(stops.xy[origin], in_place),
        terminal=features.flags("terminal", is_new | stops.terminal[origin]),
        required=features.flags("required", ~is_new & stops.required[origin]),
    )
    marked = (edited.terminal != stops.terminal[origin]) | (edited.required != stops.required[origin])
    renamed = np.array(edited.names, object) != np.array(old_names, object)
    tally(
        features, notes, deleted=deleted, added=is_new, moved=~is_new & ~in_place,
        marked=~is_new & marked, renamed=~is_new & renamed,
    )  # fmt: skip
    return EditedStops(edited, origin, in_place, bool(in_place.all() and not deleted)), features
