"""Merge platforms into planning stops, each with a platform for either direction."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from geotrans.city.stops.names import shared_name
from geotrans.city.stops.platforms import DraftPlatform, draft_points, draft_spots, face_each_other
from geotrans.city.stops.twins import kerbside, opposite_spots
from geotrans.city.streets.geometry import Indices, StreetMap, crosses, dots, norms
from geotrans.model import Flags, Floats, Platforms, Stops, limits

_FOLD_METRES = 170.0  # along one street, platforms this near are one stop
_SAME_STREET_METRES = 30.0
_SAME_PLACE_METRES = 50.0
_IDLE_METRES = 150.0  # a platform that no bus serves today joins any stop this near that has buses
_PARALLEL = 0.7


def group_platforms(city: StreetMap, drafts: Sequence[DraftPlatform]) -> list[list[DraftPlatform]]:
    """The platforms of each planning stop, the facing pair first. A missing twin is proposed."""
    on_road = [draft for draft in drafts if draft.arc >= 0]
    on_road.sort(
        key=lambda draft: (-draft.departures, city.streets.road_class[draft.arc >> 1], not draft.name)
    )
    groups = _group_on_road(city, on_road)
    groups += _group_off_road([draft for draft in drafts if draft.arc < 0])
    position = {draft: row for row, draft in enumerate(drafts)}
    return sorted(groups, key=lambda group: position[group[0]])


def _group_on_road(city: StreetMap, drafts: list[DraftPlatform]) -> list[list[DraftPlatform]]:
    """Hand out platforms to stops. Those earlier in the list choose first."""
    idle = np.array([not draft.departures and not draft.required for draft in drafts], bool)
    spots, free, groups = draft_spots(drafts), np.ones(len(drafts), bool), []
    twins = opposite_spots(city, spots)
    index, heading = KDTree(city.xy(spots)), city.heading(spots)
    twin_xy, twin_heading, twin_pole = city.xy(twins), city.heading(twins), kerbside(city, twins)
    road_class, twin_class = (city.streets.road_class[side.arc >> 1] for side in (spots, twins))
    for seed, draft in enumerate(drafts):
        if not free[seed]:
            continue
        free[seed], pair = False, [draft]
        folded = _beside(index.data[seed], heading[seed], index, heading, free)
        if twins.arc[seed] >= 0:
            across = _beside(twin_xy[seed], twin_heading[seed], index, heading, free)
            folded = np.union1d(folded, across)
            facing = across[face_each_other(heading[seed], heading[across])]
            facing = facing[road_class[facing] <= max(twin_class[seed], road_class[seed])]
            (x, y), (arc, offset) = twin_pole[seed], twins.take(seed)
            twin = DraftPlatform(
                f"{draft.id}-opposite", draft.name, x, y, int(arc), float(offset), generated=True
            )
            if len(facing) or city.may_stop[arc >> 1]:
                pair.append(drafts[facing[0]] if len(facing) else twin)
        if not idle[seed]:
            near = np.array(index.query_ball_point(index.data[seed], _IDLE_METRES), int)
            folded = np.union1d(folded, near[free[near] & idle[near]])
        free[folded] = False
        groups.append(pair + [drafts[row] for row in folded if drafts[row] not in pair])
    return groups


def _beside(xy: Floats, heading: Floats, index: KDTree, headings: Floats, free: Flags) -> Indices:
    """The free platforms at this place or a little way along its street, busiest first."""
    near = np.array(sorted(index.query_ball_point(xy, _FOLD_METRES)), int)
    near = near[free[near]]
    gap = index.data[near] - xy
    in_line = abs(crosses(heading, gap)) + abs(crosses(headings[near], gap)) < 2 * _SAME_STREET_METRES
    in_line &= abs(dots(heading, headings[near])) > _PARALLEL
    return near[in_line | (norms(gap) < _SAME_PLACE_METRES)]


def _group_off_road(drafts: list[DraftPlatform]) -> list[list[DraftPlatform]]:
    """Stations, and stops on streets that the source lacks, which only distance can group."""
    xy = draft_points(drafts)
    free, groups = np.ones(len(drafts), bool), []
    for seed, near in enumerate(KDTree(xy).query_ball_point(xy, _FOLD_METRES, return_sorted=True)):
        if free[seed]:
            members = [row for row in near if free[row]]
            free[members] = False
            groups.append([drafts[row] for row in members])
    return groups


def assemble_stops(groups: Sequence[Sequence[DraftPlatform]], place: str) -> tuple[Stops, Platforms]:
    """The model's stops and platforms. A stop takes its id from its first platform."""
    limits.check_size(len(groups), limits.STOPS, "stops", place)
    drafts = [draft for group in groups for draft in group]
    ids = _distinct(drafts)
    sizes = [len(group) for group in groups]
    limited = any(draft.terminal is False for draft in drafts)
    stops = Stops(
        ids=tuple(ids[first] for first in np.cumsum(sizes) - sizes),
        names=tuple(shared_name([draft.name for draft in group]) for group in groups),
        xy=np.array([draft_points(group[:2]).mean(axis=0) for group in groups]),
        terminal=np.array([not limited or any(draft.terminal for draft in group) for group in groups]),
        required=np.array([any(draft.required for draft in group) for group in groups]),
    )
    arcs, offsets = draft_spots(drafts)
    platforms = Platforms(
        ids=tuple(ids),
        names=tuple(draft.name for draft in drafts),
        xy=draft_points(drafts),
        stop=np.repeat(np.arange(len(groups), dtype=np.int32), sizes),
        arc=arcs,
        offset_metres=offsets,
        generated=np.array([draft.generated for draft in drafts]),
        departures=np.array([draft.departures for draft in drafts]),
    )
    return stops, platforms


def _distinct(drafts: Sequence[DraftPlatform]) -> list[str]:
    """Their ids, numbered where sources share one. The busiest platform keeps the plain id."""
    ids = [draft.id for draft in drafts]
    given, taken = set(ids), set()
    for row in sorted(range(len(drafts)), key=lambda row: (drafts[row].generated, -drafts[row].departures)):
        copy = 1
        while ids[row] in taken or (copy > 1 and ids[row] in given):
            copy += 1
            ids[row] = f"{drafts[row].id}~{copy}"
        taken.add(ids[row])
    return ids
