"""What every source of a city gives, before stops, zones and a timetable are laid on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from geotrans.city.stops.platforms import DraftPlatform
from geotrans.city.streets.pieces import tidy_streets
from geotrans.city.streets.router import Router
from geotrans.errors import InputError
from geotrans.loaders.layers.crs import metric_crs
from geotrans.loaders.osm.extract import Extract, Feature, feature_shapes
from geotrans.loaders.osm.routes import MappedRoute, mapped_routes
from geotrans.loaders.osm.streets import build_streets
from geotrans.model import Flags, Floats, Ragged, Streets
from geotrans.projection import LONLAT, project

OSM_CREDIT = "© OpenStreetMap contributors"
_POND_M2 = 3000.0


@dataclass(frozen=True, eq=False)
class Basemap:
    label: str  # how messages name the source
    streets: Streets
    crs: str
    area: shapely.Geometry | None  # in that CRS, where the user set a limit
    drafts: Sequence[DraftPlatform] = ()
    features: Sequence[Feature] = ()
    credits: tuple[str, ...] = ()
    routes: Sequence[MappedRoute] = ()

    @cached_property
    def router(self) -> Router:
        return Router(self.streets)

    def contains(self, xy: Floats) -> Flags:
        return np.ones(len(xy), bool) if self.area is None else shapely.intersects_xy(self.area, *xy.T)


def of_streets(
    streets: Streets, crs: str, area: shapely.Geometry | None, label: str, notes: list[str]
) -> Basemap:
    """The streets inside an area of longitude and latitude."""
    if area is not None:
        # Only the part near the streets is projected: a whole country would not fit their UTM zone.
        corners = project(np.array([streets.xy.min(axis=0), streets.xy.max(axis=0)]), crs, LONLAT)
        near = shapely.make_valid(area).intersection(shapely.box(*corners[0] - 0.5, *corners[1] + 0.5))
        area = shapely.transform(shapely.segmentize(near, 0.01), lambda lonlat: project(lonlat, LONLAT, crs))
        shapely.prepare(area)
    return Basemap(label, tidy_streets(streets, area, label, notes), crs, area)


def of_extract(extract: Extract, area: shapely.Geometry | None, label: str, notes: list[str]) -> Basemap:
    if not extract.ways:
        where = "Give an extract with streets and their nodes"
        where = where if area is None else "Check --bbox (W,S,E,N) or --boundary"
        raise InputError(f"{label}: found no streets. {where}.")
    crs = metric_crs(*np.median([way.lonlat[0] for way in extract.ways], axis=0))
    basemap = of_streets(build_streets(extract, crs, notes), crs, area, label, notes)
    xy = project(np.array([stop.lonlat for stop in extract.stops]), LONLAT, crs)
    drafts = [
        DraftPlatform(stop.id, stop.name, x, y)
        for stop, (x, y) in zip(extract.stops, xy.tolist(), strict=True)
    ]
    streets = replace(basemap.streets, water=_shores(extract.water, basemap))
    return replace(
        basemap,
        streets=streets,
        drafts=drafts,
        features=extract.features,
        routes=mapped_routes(extract, crs),
        credits=(OSM_CREDIT,),
    )


def _shores(water: Sequence[Feature], basemap: Basemap) -> Ragged:
    """The outlines of the larger waters among the streets."""
    xy = basemap.streets.xy
    frame = shapely.box(*xy.min(axis=0), *xy.max(axis=0))
    shapes = shapely.make_valid(feature_shapes(water, basemap.crs))
    parts = shapely.get_parts(shapely.union_all(shapes).intersection(frame).simplify(3.0))
    rings = shapely.get_rings(parts[shapely.area(parts) > _POND_M2])
    return Ragged.of_points([shapely.get_coordinates(ring) for ring in rings])
