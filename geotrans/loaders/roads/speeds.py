"""The speeds in a road layer, and their unit."""

import re

import numpy as np
import shapely

from geotrans.loaders.layers.reader import Layer
from geotrans.loaders.osm.speed_limits import KMH_PER_MPH, speed_limit_kmh
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column
from geotrans.model import Floats
from geotrans.model.inputs import Inputs
from geotrans.projection import LONLAT, project
from geotrans.wording import counted

_USUAL = (
    "maxspeed", "speed_limit", "speedlim", "spd_limit", "spd_lim", "posted_speed", "post_speed", "post_spd",
    "speed", "speed_kmh", "speed_kph", "speed_mph", "kmh", "kph", "mph", "free_speed", "free_flow_speed",
    "ffspeed", "ffs", "speed_ab", "ab_speed", "velocidade", "velocidad", "vitesse",
)  # fmt: skip
_FASTEST = 300  # above it lie codes for "no limit", such as 999
# Rough outlines of the contiguous United States, and of Great Britain.
_MILES_COUNTRIES = shapely.from_wkt(
    "MULTIPOLYGON(((-123.1 49,-95 49,-84.4 46.5,-82.4 43,-83.05 42.32,-83.1 41.8,-79 42.8,-79.05 43.4,"
    "-74.8 45,-71.5 45,-69 47.4,-66.9 44.8,-80 24,-97.2 25.9,-99.5 27.49,-101.4 29.8,-104 29.3,-106.5 31.75,"
    "-111 31.33,-114.8 32.6,-117.3 32.53,-125 40,-125 48.3,-123.1 48.2,-123.1 49)),"
    "((-6.5 49.8,1.5 51,2 53,-0.5 61,-7.7 58,-5 54.5,-6.5 49.8)))"
)


def read_speeds(layer: Layer, inputs: Inputs, notes: list[str]) -> Floats:
    """Each row's speed in km/h, or NaN. Zero means unknown."""
    table = layer.table
    column = None if inputs.speed == "none" else table.choose(inputs.speed, "--speed", _USUAL)
    if column is None:
        if inputs.speed is None and not table.find("other_tags"):
            notes.append(
                f"{table.label} has no usual column of speeds, so defaults apply. --speed names one."
            )
        return np.full(len(table), np.nan)
    # Words and units, such as "30 mph" or "BR:urban", are read as OpenStreetMap's are.
    worded = column.map(lambda text: not cells.is_number(text) and text.casefold() not in cells.MISSING, bool)
    plain = table.select([column]).take(~worded).columns[0]
    speeds = np.full(len(table), np.nan)
    speeds[~worded] = plain.numbers(".")
    column.refuse((speeds < -1) | np.isinf(speeds), "is not a speed. Correct it, or give --speed none.")
    speeds[(speeds <= 0) | (speeds >= _FASTEST)] = np.nan  # -1 too marks the unknown
    unit = inputs.speed_unit or _unit(column, speeds[~np.isnan(speeds)], layer)
    speeds *= KMH_PER_MPH if unit == "mph" else 1.0
    speeds[worded] = column.map(lambda text: _worded_kmh(text, unit), np.float64)[worded]
    if inputs.speed is None or inputs.speed_unit is None:
        notes.append(
            f"Speeds were read from column {column.name} of {table.label}, in {unit.replace('kmh', 'km/h')}. "
            "--speed and --speed-unit say otherwise."
        )
    if unknown := int(np.isnan(speeds).sum()):
        notes.append(
            f"{counted(unknown, 'road has', 'roads have')} no speed in column {column.name}, "
            "and got the usual for that kind of road."
        )
    return speeds


def _worded_kmh(text: str, unit: str) -> float:
    return speed_limit_kmh(text if re.search("km|kph", text.casefold()) or unit == "kmh" else f"{text} mph")


def _unit(column: Column, speeds: Floats, layer: Layer) -> str:
    if "mph" in column.key:
        return "mph"
    if re.search("km|kph|maxspeed", column.key) or not len(speeds) or np.percentile(speeds, 99) > 85:
        return "kmh"
    middle = np.median(shapely.get_coordinates(layer.shapes), axis=0)
    in_miles_country = shapely.contains_xy(_MILES_COUNTRIES, *project(middle, layer.crs, LONLAT)[0])
    return "mph" if in_miles_country else "kmh"
