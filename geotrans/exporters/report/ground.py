"""What lies beneath every map of a report: water, streets and railways, which the page defines once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
import shapely

from geotrans.exporters.colours import WATER_COLOUR
from geotrans.exporters.geometry import pattern_shape
from geotrans.exporters.names import stop_name
from geotrans.exporters.report.frame import Frame
from geotrans.exporters.report.picture import INK, WHITE, Picture
from geotrans.exporters.ribbons import Ribbons
from geotrans.exporters.verdict import changes_of
from geotrans.exporters.zone_areas import zone_rings
from geotrans.model import Floats, Ints, Line, Pattern, Plan, Ragged, RoadClass

PAGE_PIXELS = 680  # across the text of A4 and of Letter
RAIL_COLOUR = "#6f7a85"
_MOST_SHEET_SEGMENTS = 600_000  # of minor streets, on all the route sheets together: a PDF repeats them
_LANDMARK_GAP_PIXELS = 125
_MOST_LANDMARKS = 12
_MOST_NUMBERED_STOPS = 40


@dataclass(frozen=True, eq=False)
class Ground:
    plan: Plan

    @cached_property
    def extent(self) -> Floats:
        """The corners of the plan's lines and today's."""
        network = self.plan.problem.network
        shapes = self.shapes(self.plan.lines + self.plan.problem.today)
        points = np.concatenate(shapes) if shapes and network.streets else network.stops.xy
        return np.array([points.min(axis=0), points.max(axis=0)])

    @cached_property
    def zone_extent(self) -> Floats:
        """With the places that the report names, and all zones but the outermost."""
        changes, xy = changes_of(self.plan), self.plan.problem.demand.zones.xy
        places = (
            [(each.x, each.y) for each in changes.places_losing + changes.places_gaining] if changes else []
        )
        return np.vstack([self.extent, np.percentile(xy, (1, 99), axis=0), *places])

    def frame(self, tallest: int, width: int = PAGE_PIXELS, *, zones: bool = False) -> Frame:
        return Frame.around(self.zone_extent if zones else self.extent, width, (200, tallest))

    def pair_frame(self, tallest: int, *, zones: bool = False) -> Frame:
        """For each of two maps on a page: side by side or, where that is much larger, one above the other."""
        beside = self.frame(tallest, PAGE_PIXELS // 2 - 5, zones=zones)
        above = self.frame(tallest // 2 - 20, zones=zones)
        return above if above.scale > 1.15 * beside.scale else beside

    def shapes(self, lines: Sequence[Line]) -> list[Floats]:
        return [self._shape_of(each) for line in lines for each in line.patterns]

    @cached_property
    def _shape_of(self) -> Callable[[Pattern], Floats]:
        return cache(partial(pattern_shape, self.plan.problem.network))

    @cached_property
    def definitions(self) -> dict[str, str]:
        """The paths that pictures reuse, by their ids."""
        network, frame = self.plan.problem.network, self._own_frame
        if (streets := network.streets) is None:
            pairs = np.unique(np.sort(network.links.ends, axis=1), axis=0)
            return {"major": frame.path(list(network.stops.xy[pairs]))}
        major = streets.road_class <= RoadClass.COLLECTOR
        return {
            "water": frame.path(streets.water, 0.15),
            "minor": frame.path(_merged(streets.shapes, streets.road_class == RoadClass.LOCAL), 0.15),
            "major": frame.path(_merged(streets.shapes, major), 0.15),
            "rail": frame.path(self.shapes(self.railways), 0.15),
        }

    @cached_property
    def ribbons(self) -> Ribbons:
        return Ribbons.of(self.plan.problem.network, self.plan.lines)

    @cached_property
    def zone_rings(self) -> tuple[list[Floats], Ints]:
        return zone_rings(self.plan.problem.demand.zones)

    @property
    def railways(self) -> list[Line]:
        return [line for line in self.plan.problem.fixed_lines if line.mode != "bus"]

    def picture(self, frame: Frame, title: str, *, sheet: bool = False) -> Picture:
        """A new picture with the base map on it."""
        picture, streets = Picture(frame, title), self.plan.problem.network.streets
        minor = streets is not None and (
            not sheet or len(streets.metres) * len(self.plan.lines) <= _MOST_SHEET_SEGMENTS
        )
        self._reuse(picture, "water", WATER_COLOUR, None)
        if minor:
            self._reuse(picture, "minor", "#e2e4e2", 0.5)
        self._reuse(picture, "major", "#d3d7d8", 1.0)
        self._reuse(picture, "rail", RAIL_COLOUR, 2.4)
        self._reuse(picture, "rail", WHITE, 0.9)
        if self.plan.problem.network.crs:
            picture.scale_bar()
        return picture

    def trace_roads(self, picture: Picture) -> None:
        """The main roads again, over areas that hide them."""
        self._reuse(picture, "major", "#ffffffa0", 0.7)

    def name_places(self, picture: Picture) -> None:
        """The busiest stops that lie well apart, to find one's way by. On a benchmark, every stop."""
        network = self.plan.problem.network
        if network.streets is None:
            return self._number_stops(picture)
        riders = self.plan.evaluation.stop_boardings + (
            self.plan.today.stop_boardings if self.plan.today else 0
        )
        pixels, named = picture.frame.pixels(network.stops.xy), set[str]()
        for _ in range(_MOST_LANDMARKS):
            stop = int(riders.argmax())
            if riders[stop] <= 0:
                break
            riders = np.where(np.hypot(*(pixels - pixels[stop]).T) < _LANDMARK_GAP_PIXELS, 0, riders)
            if (name := stop_name(network, stop)) not in named:
                named.add(name)
                picture.dots(network.stops.xy[stop], 3, INK, WHITE)
                picture.label(network.stops.xy[stop], name)

    def _number_stops(self, picture: Picture) -> None:
        stops = self.plan.problem.network.stops
        numbered = len(stops) <= _MOST_NUMBERED_STOPS and max(map(len, stops.ids)) <= 3
        picture.dots(stops.xy, 20 if numbered else 4, WHITE, INK)
        for name, point in zip(stops.ids, stops.xy, strict=True) if numbered else ():
            picture.number(point, name)

    @cached_property
    def _own_frame(self) -> Frame:
        return self.frame(PAGE_PIXELS)

    def _reuse(self, picture: Picture, name: str, colour: str, width: float | None) -> None:
        if self.definitions.get(name):
            picture.reuse(name, self._own_frame, colour, width)


def _merged(shapes: Ragged, chosen: np.ndarray) -> list[Floats]:
    """Segments joined end to end, which takes fewer points."""
    rows = shapes.take(np.flatnonzero(chosen & (shapes.lengths > 1)))
    if not len(rows):
        return []
    segments = shapely.multilinestrings(shapely.linestrings(rows.values, indices=rows.owners))
    points, owners = shapely.get_coordinates(
        shapely.get_parts(shapely.line_merge(segments)), return_index=True
    )
    return np.split(points, np.flatnonzero(np.diff(owners)) + 1)
