"""Merge platforms into planning stops, each with a platform for either direction."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from geotrans.city.stops.names import shared_name
from geotrans.city.stops.platforms import DraftPlatform, draft_points, draft_spots, face_each_other
from geotrans.city.stops.twins import kerbside, opposite_spots
from geotrans.city.streets.geometry import Indices, StreetMap, crosses, dots, norms
from geotrans.model import Floats, Platforms, Stops, limits

_FOLD_METRES = 170.0  # along one street, platforms this near are one stop
_SAME_STREET_METRES = 30.0
_SAME_PLACE_METRES = 50.0
_IDLE_METRES = 150.0  # a platform that no bus serves today joins any stop this near that has buses
_PARALLEL = 0.7


def group_platforms(city: StreetMap, drafts: Sequence[DraftPlatform]) -> list[list[DraftPlatform]]:
    """The platforms of each planning stop, the facing pair first. A missing twin is generated."""
    on_road = [draft for draft in drafts if draft.arc >= 0]
    on_road.sort(
        key=lambda draft: (-draft.departures, city.streets.road_class[draft.arc >> 1], not draft.name)
    )
    grouping = _Grouping(city, on_road)
    groups = [grouping.gather(seed) for seed in range(len(on_road)) if grouping.free[seed]]
    groups += _group_off_road([draft for draft in drafts if draft.arc < 0])
    position = {draft: row for row, draft in enumerate(drafts)}
    return sorted(groups, key=lambda group: position[group[0]])


class _Grouping:
    """Hands out platforms to stops. The busiest platform chooses first."""

    def __init__(self, city: StreetMap, drafts: list[DraftPlatform]) -> None:
        self.drafts = drafts
        self.idle = np.array([not draft.departures and not draft.required for draft in drafts], bool)
        self.free = np.ones(len(drafts), bool)
        spots = draft_spots(drafts)
        self.xy, self.heading = city.xy(spots), city.heading(spots)
        self.index = KDTree(self.xy)
        self.twins = opposite_spots(city, spots)
        self.twin_xy, self.twin_heading = city.xy(self.twins), city.heading(self.twins)
        self.twin_pole = kerbside(city, self.twins)
        self.road_class = city.streets.road_class[spots.arc >> 1]
        self.twin_class = city.streets.road_class[self.twins.arc >> 1]

    def gather(self, seed: int) -> list[DraftPlatform]:
        self.free[seed] = False
        pair = [self.drafts[seed]]
        folded = self._beside(self.xy[seed], self.heading[seed])
        if self.twins.arc[seed] >= 0:
            across = self._beside(self.twin_xy[seed], self.twin_heading[seed])
            folded = np.union1d(folded, across)
            facing = across[face_each_other(self.heading[seed], self.heading[across])]
            facing = facing[self.road_class[facing] <= max(self.twin_class[seed], self.road_class[seed])]
            pair.append(self.drafts[facing[0]] if len(facing) else self._new_twin(seed))
        if not self.idle[seed]:
            near = np.array(self.index.query_ball_point(self.xy[seed], _IDLE_METRES), int)
            folded = np.union1d(folded, near[self.free[near] & self.idle[near]])
        self.free[folded] = False
        return pair + [self.drafts[row] for row in folded if self.drafts[row] not in pair]

    def _beside(self, xy: Floats, heading: Floats) -> Indices:
        """The free platforms at this place or a little way along its street, busiest first."""
        near = np.array(sorted(self.index.query_ball_point(xy, _FOLD_METRES)), int)
        near = near[self.free[near]]
        gap = self.xy[near] - xy
        in_line = abs(crosses(heading, gap)) + abs(crosses(self.heading[near], gap)) < 2 * _SAME_STREET_METRES
        in_line &= abs(dots(heading, self.heading[near])) > _PARALLEL
        return near[in_line | (norms(gap) < _SAME_PLACE_METRES)]

    def _new_twin(self, seed: int) -> DraftPlatform:
        draft, (x, y) = self.drafts[seed], self.twin_pole[seed]
        arc, offset = self.twins.take(seed)
        return DraftPlatform(
            f"{draft.id}-opposite", draft.name, x, y, int(arc), float(offset), generated=True
        )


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
        terminal=np.array([_is_terminal(group, limited) for group in groups]),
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
    )
    return stops, platforms


def _is_terminal(group: Sequence[DraftPlatform], limited: bool) -> bool:
    return not limited or any(draft.terminal for draft in group)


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
