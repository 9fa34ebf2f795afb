"""Read a city's streets from any kind of source, clipped to the study area."""

from dataclasses import replace
from pathlib import Path

import networkx as nx
import shapely

from geotrans.errors import InputError
from geotrans.loaders.city import basemap
from geotrans.loaders.city.driving_side import traffic_keeps_left
from geotrans.loaders.gtfs.reader import is_feed
from geotrans.loaders.osm.conditions import When
from geotrans.loaders.osm.file import read_osm_file
from geotrans.loaders.osm.formats import is_osm_file
from geotrans.loaders.osm.graphs import extract_of_graph, is_graphml, read_graphml
from geotrans.loaders.places.boundary import read_boundary
from geotrans.loaders.roads.reader import read_roads
from geotrans.model.inputs import Inputs, Source
from geotrans.model.options import flag_of

_ROAD_OPTIONS = ("layer", "where", "speed", "speed_unit", "direction", "road_class", "codes")


def read_basemap(source: Source, inputs: Inputs, notes: list[str]) -> basemap.Basemap:
    """`source` is a path, a graph, a GeoDataFrame, or None to download the area."""
    found = _read_source(source, inputs, notes)
    left = traffic_keeps_left(found.streets, found.crs, inputs.driving_side, notes)
    return replace(found, streets=replace(found.streets, keeps_left=left))


def _read_source(source: Source, inputs: Inputs, notes: list[str]) -> basemap.Basemap:
    is_path = isinstance(source, Path)
    label = _label(source)
    is_graph = isinstance(source, nx.Graph) or (is_path and is_graphml(source))
    if not (source is None or is_graph or (is_path and is_osm_file(source))):
        return _read_road_layer(source, label, inputs, notes)
    for option in _ROAD_OPTIONS:
        if getattr(inputs, option) not in (None, ()):
            raise InputError(
                f"{flag_of(option)} is for a road layer, but {label} is read by its OpenStreetMap tags. "
                "Leave it out."
            )
    area = _study_area(inputs, notes)
    if source is None:
        from geotrans.loaders.osm.download import download  # osmnx is slow to import

        extract = download(area, inputs, notes)
    elif is_graph:
        extract = extract_of_graph(read_graphml(source) if is_path else source, label, inputs, notes)
    else:
        extract = read_osm_file(source, None if area is None else area.bounds, When.of(inputs))
    return basemap.of_extract(extract, area, label, notes)


def _label(source: Source) -> str:
    if isinstance(source, Path):
        return source.name
    if source is None:
        return "the download"
    return "the graph" if isinstance(source, nx.Graph) else "the road layer"


def _read_road_layer(source: Source, label: str, inputs: Inputs, notes: list[str]) -> basemap.Basemap:
    if isinstance(source, Path) and is_feed(source):
        raise InputError(
            f"{source} is a timetable, which has no streets. Give it with --gtfs, beside a map or --place."
        )
    area = _study_area(inputs, notes)
    streets, crs, from_osm = read_roads(source, inputs, notes, area)
    credits = (basemap.OSM_CREDIT,) if from_osm else ()
    return replace(basemap.of_streets(streets, crs, area, label, notes), credits=credits)


def _study_area(inputs: Inputs, notes: list[str]) -> shapely.Geometry | None:
    """Where --place, --bbox and --boundary overlap, in longitude and latitude."""
    area = read_boundary(inputs, notes)
    if inputs.place is None:
        return area
    from geotrans.loaders.osm.download import geocode

    place = geocode(inputs, notes)
    if area is not None and not (place := place.intersection(area)).area:
        raise InputError(
            f'--place "{inputs.place}" lies outside --bbox or --boundary. Give only one of them.'
        )
    return place
