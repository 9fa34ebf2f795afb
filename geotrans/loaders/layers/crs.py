"""Coordinate reference systems: which one a file is in, and the metric one that a city is planned in."""

from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import ProjError

from geotrans.errors import InputError
from geotrans.model import Floats
from geotrans.model.inputs import Inputs
from geotrans.projection import LONLAT, project


def metric_crs(lon: float, lat: float) -> str:
    """The UTM zone of a place."""
    return f"EPSG:{(32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60}"


def metric_crs_around(xy: Floats, crs: Any, label: str, role: str) -> str:
    """The UTM zone of the middle of these points."""
    lon, lat = project_input(np.median(xy, axis=0, keepdims=True), crs, LONLAT, label, role)[0]
    return metric_crs(lon, lat)


def project_input(xy: Floats, source: Any, target: Any, label: str, role: str) -> Floats:
    """As `project`, for a user's coordinates, which may lie nowhere on Earth."""
    try:
        projected = project(xy, source, target)
    except ProjError:
        projected = np.full((1, 2), np.inf)
    if not np.isfinite(projected).all():
        raise InputError(f"{label} has coordinates far from the study area. {misplaced_hint(role)}")
    return projected


def misplaced_hint(role: str) -> str:
    """The remedies for an input ("source", "boundary", "stops" or "zones") that lies in the wrong place."""
    return f"Check --crs, and if latitude and longitude are swapped, give --swap-xy {role}."


def resolve_crs(xy: Floats, stated: Any, label: str, role: str, inputs: Inputs, notes: list[str]) -> CRS:
    """The CRS of these coordinates: what their file states, else degrees if they fit, else --crs."""
    given = None if inputs.crs is None else _parse_crs(inputs.crs)
    crs = None if stated is None else CRS(stated)
    if crs is not None and crs.is_projected:
        return crs
    x, y = np.abs(xy).T
    fits = (x <= 360) & (y <= 90)
    if fits.all():
        for known in (crs, given):
            if known is not None and known.is_geographic:
                return known
        notes.append(f"{label} states no CRS, and was read as longitude and latitude (EPSG:4326).")
        return CRS(LONLAT)
    # GeoJSON claims degrees whatever it holds, so a stated geographic CRS gives way here.
    if given is not None and given.is_projected:
        return given
    example = "({:.10g}, {:.10g})".format(*xy[fits.argmin()])
    if x.max() <= 90 and y.max() <= 180:
        raise InputError(
            f"{label}: {example} has a latitude past 90. If latitude and longitude are swapped, "
            f"give --swap-xy {role}."
        )
    if fits.mean() > 0.5:
        raise InputError(f"{label}: {example} is not a longitude and latitude, as the rest are. Correct it.")
    raise InputError(
        f"{label} states no projection, and coordinates such as {example} are not degrees. "
        "Name its CRS with --crs, such as --crs EPSG:27700."
    )


def _parse_crs(name: str) -> CRS:
    try:
        crs = CRS.from_user_input(name)
    except ProjError:
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise InputError(f'--crs is "{name}", which is no known CRS. Give a code such as EPSG:27700.')
    return crs
