"""The --zones input: polygons, points, or a table joined to either."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from geotrans.city.demand.gravity import NO_CLUES, Clues
from geotrans.errors import InputError
from geotrans.loaders.layers.reader import Layer, centres, read_layer, valid_polygons
from geotrans.loaders.layers.request import Geometries, Request
from geotrans.loaders.od.tables import TripTable
from geotrans.loaders.places.clues import read_clues
from geotrans.loaders.places.groups import read_groups
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.id_columns import choose_id_column, id_candidates, ids_of
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Floats
from geotrans.model.groups import Group
from geotrans.model.inputs import Inputs, Source
from geotrans.wording import counted

_IDS = ("zone_id", "zone", "zone_no", "zone_code", "taz", "taz_id", "z", "zona", "geoid", "geo_code", "code")
_POPULATION = (
    "population", "pop", "residents", "inhabitants", "persons", "populacao", "poblacion", "einwohner",
)  # fmt: skip
_JOBS = ("jobs", "employment", "emp", "employees", "empregos", "empleos", "emplois")


@dataclass(frozen=True, eq=False)
class SourceZones:
    """Zones as the user gave them, in metres: neither clipped, split nor merged."""

    label: str
    ids: tuple[str, ...]
    xy: Floats
    outlines: Geometries | None  # None where the zones are points
    population: Floats | None  # None where no column holds it
    jobs: Floats | None
    groups: tuple[Group, ...] = ()
    clues: Clues = NO_CLUES


def read_zones(
    inputs: Inputs, crs: str, notes: list[str], od: TripTable | None = None, source: Source = None
) -> SourceZones:
    """The zones in `crs`. A table with no geometry may find it in the node.csv of the road `source`."""
    named = tuple(name for name in (inputs.zone_id, inputs.population, inputs.jobs) if name)
    request = Request("zones", inputs.zones_layer, (0, 2), (*named, *_IDS, "id", *_POPULATION, *_JOBS))
    layer, joined_by = read_layer(inputs.zones, request, inputs, notes), None
    if layer.geometry is None or inputs.zone_geometry is not None:
        places = _geometry_source(layer.table, inputs, source)
        layer, joined_by = _join(layer.table, read_layer(places, request, inputs, notes), inputs, notes)
    table = layer.table
    column = choose_id_column(table, inputs.zone_id, "--zone-id", _IDS, od.fits if od else None)
    if joined_by and not (od and column and od.fits(column.distinct[1]) >= 0.5):
        column = joined_by
    geometry = valid_polygons(layer.shapes_in(crs))
    polygons = shapely.get_dimensions(geometry) == 2
    if polygons.any() and not polygons.all():
        notes.append(f"{table.label} mixes points and polygons, so every zone was taken as a point.")
    zones = SourceZones(
        label=table.label,
        ids=ids_of(table, column, joined_by.name if joined_by else inputs.zone_id, "--zone-id", notes),
        xy=centres(geometry),
        outlines=geometry if polygons.all() else None,
        population=_counts(table, inputs.population, "population", _POPULATION, notes),
        jobs=_counts(table, inputs.jobs, "jobs", _JOBS, notes),
    )
    zones = replace(zones, groups=read_groups(table, inputs.group, zones.population, notes))
    return zones if od else replace(zones, clues=read_clues(table, inputs.carless, zones.population, notes))


def _geometry_source(table: Table, inputs: Inputs, source: Source) -> Source:
    if inputs.zone_geometry is not None:
        return inputs.zone_geometry
    for path in (Path(given) for given in (source, inputs.zones) if isinstance(given, str | os.PathLike)):
        if (nodes := (path if path.is_dir() else path.parent) / "node.csv").is_file():
            return nodes
    raise InputError(
        f"{table.label} has no geometry, and no columns of coordinates among {table.listing}. "
        "Name them lon and lat, or give the zones' polygons or points with --zone-geometry."
    )


def _join(table: Table, places: Layer, inputs: Inputs, notes: list[str]) -> tuple[Layer, Column]:
    """The table with the geometry of the places that share its ids, and the column of those ids."""
    own, theirs = _join_columns(table, places.table, inputs.zone_id)
    named = ~theirs.blank()
    places = places.take(named)
    theirs = Column(places.table, theirs.name, theirs.values[named])
    rows = own.positions(cells.IdIndex(theirs.texts()))
    own.refuse(rows < 0, f"is not in {places.table.label} (column {theirs.name}). Check it, or --zone-id.")
    repeats = np.isin(theirs.texts(), theirs.texts()[rows]) & ~np.isin(np.arange(len(theirs.values)), rows)
    theirs.refuse(repeats, "is there twice. Give each zone one point or polygon.")
    spare = len(places.table) - len(table)
    notes.append(
        f"Column {own.name} of {table.label} was joined to column {theirs.name} of {places.table.label}"
        + (f", leaving out {counted(spare, 'feature')} with no row." if spare > 0 else ".")
    )
    return replace(places, table=table, geometry=places.shapes[rows]), own


def _join_columns(table: Table, places: Table, given: str | None) -> tuple[Column, Column]:
    """The likeliest pair of columns that share most of their values."""
    pairs = []
    for their_rank, theirs in id_candidates(places, None, "--zone-id", _IDS):
        index = cells.IdIndex(text for text in theirs.distinct[1] if text)
        for rank, own in id_candidates(table, given, "--zone-id", _IDS):
            if (share := float((own.positions(index) >= 0).mean())) >= 0.5:
                pairs.append(((rank + their_rank, -share, own.key != theirs.key), own, theirs))
    if not pairs:
        raise InputError(
            f"{table.label} ({table.listing}) shares no column of ids with {places.label} "
            f"({places.listing}). Check --zone-id and --zone-geometry."
        )
    return min(pairs, key=lambda pair: pair[0])[1:]


def _counts(
    table: Table, given: str | None, what: str, usual: tuple[str, ...], notes: list[str]
) -> Floats | None:
    """Residents or jobs. Censuses leave small counts blank, so a blank is none, and is reported."""
    variant = re.compile(rf"(tot|total|res)?({'|'.join(usual)})(tot|total)?(\d\d|\d{{4}})?")
    column = table.choose(given, f"--{what}", usual) or next(
        (column for column in table.columns if variant.fullmatch(column.key)), None
    )
    if column is None:
        return None
    counts = column.amounts(missing=np.nan)
    if not np.nansum(counts):
        if given is not None:
            raise InputError(f"Column {column.name} of {table.label} holds no {what}. Check --{what}.")
        notes.append(f"Column {column.name} of {table.label} holds no {what}, and was not used.")
        return None
    if given is None and column.key != what:
        notes.append(f"Column {column.name} of {table.label} was read as {what}. --{what} names another.")
    if blank := int(np.isnan(counts).sum()):
        notes.append(
            f"{counted(blank, 'zone has', 'zones have')} no value in column {column.name}, and got 0."
        )
    return np.nan_to_num(counts)
