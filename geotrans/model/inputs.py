"""The options of `load`: which files to read beside the source, and how."""

import codecs
import datetime
import re
import sys
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from geotrans.errors import InputError, suggest
from geotrans.model.options import check_ranges, option

# A path, or an object that users already hold: a GeoDataFrame, a DataFrame, a fiona collection or a graph.
Source = Any


def is_collection(source: Source) -> bool:
    """Whether this is a fiona collection. Whoever holds one has imported fiona already."""
    return isinstance(source, getattr(sys.modules.get("fiona"), "Collection", ()))


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """The keyword arguments of `geotrans.load`, which are also command-line flags and config keys."""

    name: str | None = option(None, "What maps and reports call the city. Default: from its file or place.")
    place: str | None = option(None, "Download this place from OpenStreetMap.")
    bbox: tuple[float, float, float, float] | None = option(
        None, "W,S,E,N in degrees: download this area, or clip the source to it."
    )
    boundary: Source | None = option(None, "Polygon layer to clip the source to.")
    boundary_layer: str | None = option(None, "Layer to read, where the boundary file holds several.")
    layer: str | None = option(None, "Layer of roads to read, where the source holds several.")
    where: str | None = option(None, 'SQL condition that the roads must meet, such as "FACTYPE < 11".')
    speed: str | None = option(None, "Column of the roads that holds speeds, or none.")
    speed_unit: str | None = option(None, "Unit of the roads' speeds: kmh or mph.")
    direction: str | None = option(
        None, "Column of the roads that marks one-way streets; or rows (each is one direction), or none."
    )
    road_class: str | None = option(None, "Column of the roads that names their kind, or none.")
    codes: tuple[str, ...] = option(
        (),
        'What a column of the roads means, as "oneway: 0=both, 1=forward, 2=backward". Repeat for several.',
    )
    driving_side: str | None = option(
        None, "Side that traffic keeps to: left or right. Default: from the map, or else the country."
    )
    stops: Source | None = option(None, "Layer or table of stops.")
    stops_layer: str | None = option(None, "Layer or sheet to read, where the stops file holds several.")
    stop_id: str | None = option(None, "Column of the stops that holds their ids.")
    zones: Source | None = option(None, "Layer or table of zones.")
    zones_layer: str | None = option(None, "Layer or sheet to read, where the zones file holds several.")
    zone_id: str | None = option(None, "Column of the zones that holds their ids.")
    zone_geometry: Source | None = option(None, "Polygons or points to join to a table of zones, by id.")
    population: str | None = option(None, "Column of the zones that holds residents.")
    jobs: str | None = option(None, "Column of the zones that holds jobs.")
    carless: str | None = option(None, "Column of the zones that holds households with no car.")
    group: tuple[str, ...] = option(
        (), "Column of the zones with a group of residents to report on, or PART/WHOLE. Repeat for several."
    )
    od: Source | None = option(None, "Trips between zones or stops: a long table or a matrix.")
    od_layer: str | None = option(None, "Sheet, table or OMX lookup to read, where the OD file has several.")
    origin: str | None = option(None, "Column of the OD table that holds origins.")
    destination: str | None = option(None, "Column of the OD table that holds destinations.")
    trips: str | None = option(None, "Column or matrix of the OD file that holds trips.")
    od_hours: float = option(1.0, "Hours over which the OD file's trips are made.", above=0)
    counts: Source | None = option(
        None, "Table of today's boardings by stop, route or both, to fit demand to."
    )
    counts_layer: str | None = option(None, "Layer or sheet to read, where the counts file holds several.")
    boardings: str | None = option(None, "Column of the counts that holds boardings.")
    counts_period: str | None = option(None, "Time of day that was counted. Default: the whole service day.")
    ridership: float | None = option(None, "A weekday's bus boardings in the study area.", above=0, most=1e8)
    gtfs: tuple[Source, ...] = option((), "GTFS feed of today's network. Repeat for several.")
    date: str | None = option(None, "Service day, as YYYY-MM-DD. Default: a typical weekday of the feed.")
    period: str = option("07:00-09:00", "Time of day to plan for.")
    redesign: tuple[str, ...] = option(
        (), "Route that would be kept, such as a school run, to redesign too; or all. Repeat for several."
    )
    crs: str | None = option(None, "CRS of the layers and tables that state none, such as EPSG:27700.")
    swap_xy: tuple[str, ...] = option(
        (), "Input with latitude and longitude swapped: source, boundary, stops or zones. Repeat for several."
    )
    encoding: str | None = option(None, "Code page of the files that are not Unicode, such as cp1250.")
    decimal: str | None = option(
        None, "Decimal mark, point or comma, where a number such as 1,234 is unclear."
    )
    overpass_url: str | None = option(None, "Overpass server to download from. Default: osmnx's.")
    nominatim_url: str | None = option(None, "Nominatim server that finds --place. Default: osmnx's.")

    def __post_init__(self) -> None:
        check_ranges(self)
        period_minutes(self.period)
        if self.counts_period is not None:
            period_minutes(self.counts_period, "--counts-period")
        for name in ("swap_xy", "redesign", "group"):
            if isinstance(getattr(self, name), str):
                object.__setattr__(self, name, (getattr(self, name),))
        if isinstance(self.codes, str):
            object.__setattr__(self, "codes", (self.codes,))
        if self.date is not None:
            object.__setattr__(self, "date", _iso_date(self.date))
        if self.bbox is not None:
            object.__setattr__(self, "bbox", _degrees_box(self.bbox))
        if self.encoding is not None:
            _check_encoding(self.encoding)
        _check_choice("--speed-unit", self.speed_unit, ("kmh", "mph"))
        _check_choice("--driving-side", self.driving_side, ("left", "right"))
        _check_choice("--decimal", self.decimal, ("point", "comma"))
        for name in self.swap_xy:
            _check_choice("--swap-xy", name, ("source", "boundary", "stops", "zones"))


def period_minutes(period: str, flag: str = "--period") -> tuple[int, int]:
    """The start and end of a period in minutes after midnight. One that crosses midnight ends past 24:00."""
    clock = r"\s*([0-3]?\d)(?:[:.h]([0-5]\d))?\s*"
    if match := re.fullmatch(f"{clock}[-\N{EN DASH}]{clock}", str(period)):
        start, end = (60 * int(match[hour]) + int(match[hour + 1] or 0) for hour in (1, 3))
        end += 24 * 60 if end < start else 0
        if 0 < end - start <= 24 * 60:
            return start, end
    raise InputError(f'{flag} is "{period}". Give a start and an end, such as 07:00-09:00.')


def _iso_date(date: object) -> str:
    try:
        return datetime.date.fromisoformat(str(date).strip()).isoformat()
    except ValueError:
        raise InputError(f'--date is "{date}". Give a day as YYYY-MM-DD, such as 2024-03-05.') from None


def _degrees_box(bbox: Any) -> tuple[float, float, float, float]:
    try:
        west, south, east, north = map(float, bbox.split(",") if isinstance(bbox, str) else bbox)
    except (TypeError, ValueError):
        raise InputError(f"--bbox is {bbox!r}. Give four numbers: west,south,east,north.") from None
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise InputError(
            f"--bbox is {west:g},{south:g},{east:g},{north:g}. Give west,south,east,north in degrees, "
            "with west below east and south below north."
        )
    return west, south, east, north


def _check_encoding(name: str) -> None:
    try:
        "a".encode(codecs.lookup(name).name)
    except (LookupError, TypeError, ValueError):
        raise InputError(f'--encoding is "{name}". Give a code page, such as cp1252 or shift_jis.') from None


def _check_choice(flag: str, value: str | None, choices: Collection[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f'{flag} is "{value}". {suggest(str(value), choices)}')
