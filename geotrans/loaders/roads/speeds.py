"""The speeds in a road layer, and their unit."""

import re

import numpy as np
import shapely

from geotrans.loaders.layers.reader import Layer
from geotrans.loaders.osm.speed_limits import KMH_PER_MPH, speed_limit_kmh
from geotrans.loaders.places.countries import signs_in_miles
from geotrans.loaders.roads.sides import both_ways, forth_names
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column
from geotrans.model import Floats
from geotrans.model.inputs import Inputs
from geotrans.projection import LONLAT, project
from geotrans.wording import counted

_USUAL = (
    "maxspeed", "speed_limit", "speedlim", "spd_limit", "spd_lim", "posted_speed", "post_speed", "post_spd",
    "speed", "speed_kmh", "speed_kph", "speed_mph", "kmh", "kph", "mph", "free_speed", "free_flow_speed",
    "ffspeed", "ffs", "velocidade", "velocidad", "vitesse", "v0prt", "vit_moy_vl",
    "vitesse_moyenne_vl",
)  # fmt: skip
_FASTEST = 300  # above it lie codes for "no limit", such as 999


def read_speeds(layer: Layer, inputs: Inputs, notes: list[str]) -> Floats:
    """(rows, 2): each row's speed as drawn and against it, in km/h, or NaN. Zero means unknown."""
    table = layer.table
    usual = (*_USUAL, *forth_names(_USUAL))
    column = None if inputs.speed == "none" else table.choose(inputs.speed, "--speed", usual)
    if column is None:
        if inputs.speed is None and not table.find("other_tags"):
            notes.append(
                f"{table.label} has no usual column of speeds, so defaults apply. --speed names one."
            )
        return np.full((len(table), 2), np.nan)
    columns = both_ways(column)
    speeds = np.column_stack([_plain_numbers(side) for side in columns])
    unit = inputs.speed_unit or _unit(column, speeds[~np.isnan(speeds)], layer)
    speeds *= KMH_PER_MPH if unit == "mph" else 1.0
    worded = np.column_stack([side.map(lambda text: _worded_kmh(text, unit), np.float64) for side in columns])
    speeds = np.fmax(speeds, worded)
    speeds = np.where(np.isnan(speeds), speeds[:, ::-1], speeds)
    names = " and ".join(dict.fromkeys(side.name for side in columns))
    if inputs.speed is None or inputs.speed_unit is None:
        notes.append(
            f"Speeds were read from column {names} of {table.label}, in {unit.replace('kmh', 'km/h')}. "
            "--speed and --speed-unit say otherwise."
        )
    if unknown := int(np.isnan(speeds[:, 0]).sum()):
        notes.append(
            f"{counted(unknown, 'road has', 'roads have')} no speed in column {names}, "
            "and got the usual for that kind of road."
        )
    return speeds


def _is_worded(text: str) -> bool:
    return not cells.is_number(text) and text.casefold() not in cells.MISSING


def _plain_numbers(column: Column) -> Floats:
    plain = ~column.map(_is_worded, bool)
    speeds = np.full(len(plain), np.nan)
    speeds[plain] = column.table.select([column]).take(plain).columns[0].numbers(".")
    column.refuse((speeds < -1) | np.isinf(speeds), "is not a speed. Correct it, or give --speed none.")
    return np.where((speeds <= 0) | (speeds >= _FASTEST), np.nan, speeds)  # -1 too marks the unknown


def _worded_kmh(text: str, unit: str) -> float:
    """Words and units, such as "30 mph" or "BR:urban", are read as OpenStreetMap's are."""
    if not _is_worded(text):
        return np.nan
    return speed_limit_kmh(text if re.search("km|kph", text.casefold()) or unit == "kmh" else f"{text} mph")


def _unit(column: Column, speeds: Floats, layer: Layer) -> str:
    if "mph" in column.key:
        return "mph"
    if re.search("km|kph|maxspeed", column.key) or not len(speeds) or np.percentile(speeds, 99) > 85:
        return "kmh"
    middle = np.median(shapely.get_coordinates(layer.shapes), axis=0)
    return "mph" if signs_in_miles(*project(middle, layer.crs, LONLAT)[0]) else "kmh"
