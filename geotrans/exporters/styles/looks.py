"""How each layer is drawn."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from geotrans.exporters.colours import LOAD_COLOUR, WATER_COLOUR, text_colour
from geotrans.exporters.layers.table import Table
from geotrans.exporters.styles import qml
from geotrans.exporters.styles.change_looks import CHANGE_LOOKS, zone_gains, zone_patch
from geotrans.exporters.styles.qml import rgba
from geotrans.storage import schema

_WHITE, _INK, _GREY = "#ffffff", "#22272e", "#8a929b"
_BOUNDLESS = 1e9
_ROUTE_MM = 0.8
_LANES = (0, 1, -1, 2, -2)
_STREETS_MM = {
    "motorway": 0.7,
    "arterial": 0.5,
    "collector": 0.35,
    "local": 0.18,
    "service": 0.1,
    "path": 0.1,
}
_SHADES = ("#f5f0e1", "#ebe0c2", "#dcc99d", "#c6aa78", "#a88659")


def drawing(table: Table) -> list[Element]:
    """The renderer and any labels of a layer."""
    return _LOOKS[table.layer](table) if table.geometry_type else []


def _routes(table: Table) -> list[Element]:
    columns = table.columns
    names = zip(columns["route_id"], columns["name"], columns["long_name"], strict=True)
    classes = [
        (number, f"{name}  {ends}", _route_stroke(colour, lane))
        for (number, name, ends), colour, lane in zip(names, columns["colour"], _lanes(table), strict=True)
    ]
    by_hand = ("", "Drawn by hand", [qml.stroke(rgba(_INK), _ROUTE_MM, line_style="dash")])
    return [qml.categories("route_id", [*classes, by_hand]), _route_labels(columns["colour"])]


def _route_stroke(colour: str, lane: int) -> list[Element]:
    # The way back runs against the way out, so the same side of the street is the other hand.
    aside = {"offset": f"{lane * _ROUTE_MM:g} * if(@geometry_part_num = 2, -1, 1)"} if lane else None
    return qml.cased(qml.stroke(rgba(colour), _ROUTE_MM, aside), _ROUTE_MM + 0.6, aside)


def _lanes(table: Table) -> list[int]:
    """For each route, the lane beside the street's centre in which it hides least of the routes before it.

    A style can shift only a whole feature, so a route keeps one lane from end to end.
    """
    taken: dict[int, set[tuple[complex, complex]]] = {lane: set() for lane in _LANES}
    lanes = []
    for drawn in table.geometries:
        steps = set(pairwise(shapely.get_coordinates(drawn.geoms[0]).round(1) @ [1, 1j]))
        lanes.append(min(_LANES, key=lambda lane: sum(abs(b - a) for a, b in steps & taken[lane])))
        taken[lanes[-1]] |= steps
        taken[-lanes[-1]] |= {(b, a) for a, b in steps}
    return lanes


def _route_labels(colours: Iterable[str]) -> Element:
    badge = qml.element(
        "background",
        shapeDraw=1, shapeType=0, shapeOpacity=1, shapeFillColor=rgba(_INK),
        shapeSizeType=0, shapeSizeX=1.1, shapeSizeY=0.4, shapeSizeUnit="MM",
        shapeRadiiX=1.2, shapeRadiiY=1.2, shapeRadiiUnit="MM",
        shapeBorderColor=rgba(_WHITE), shapeBorderWidth=0.3, shapeBorderWidthUnit="MM",
    )  # fmt: skip
    pale = ", ".join(f"'{colour}'" for colour in sorted({_WHITE, *colours}) if text_colour(colour) != _WHITE)
    driven = {"ShapeFillColor": '"colour"', "Color": f"if(\"colour\" in ({pale}), '#000000', '#ffffff')"}
    text = {"fontSize": 9, "fontWeight": 75, "textColor": rgba(_WHITE)}
    level = {"placement": 4, "priority": 8, "repeatDistance": 110, "repeatDistanceUnits": "MM"}
    return qml.labels("name", text, badge, level, {"obstacle": 0}, driven)


def _link_loads(table: Table) -> list[Element]:
    """Each direction is a band on its own side of the street."""

    def band(share: float) -> Element:
        width = 0.1 + 1.9 * share**1.3
        return qml.stroke(rgba(LOAD_COLOUR), width, offset=width / 2, capstyle="flat")

    return [_graduated(table, "riders_per_hour", "riders an hour", band)]


def _stops(table: Table) -> list[Element]:
    def dot(size_mm: float) -> Element:
        return qml.marker(rgba(_WHITE), size_mm, outline_color=rgba(_INK), outline_width=0.22)

    if "boardings_per_hour" in table.values:
        idle = qml.marker(rgba(_GREY, 0.7), 0.7, outline_style="no")
        renderer = _graduated(
            table, "boardings_per_hour", "boardings an hour", lambda share: dot(0.9 + 2.3 * share), idle
        )
    else:
        square = qml.marker(rgba(_INK), 1.8, name="square", outline_color=rgba(_WHITE))
        needed = qml.marker(rgba("#d55e00"), 2.6, outline_color=rgba(_WHITE))
        classes = [(2, "Must be served", [needed]), (1, "A route may end here", [dot(1.6)])]
        kind = 'if("required", 2, if("terminal", 1, 0))'
        renderer = qml.categories(kind, [*classes, (0, "No route may end here", [square])])
    halo = qml.element("text-buffer", bufferDraw=1, bufferSize=0.7, bufferColor=rgba(_WHITE), bufferOpacity=1)
    # Past a few dozen stops, names would bury the routes until one zooms in.
    close_up = {"scaleVisibility": int(len(table.geometries) > 50), "scaleMin": 0, "scaleMax": 12000}
    field = "name" if any(table.values["name"]) else "stop_id"
    text = {"fontSize": 8, "fontWeight": 50, "textColor": rgba(_INK)}
    return [renderer, qml.labels(field, text, halo, {"placement": 0, "dist": 2, "priority": 4}, close_up)]


def _zones(table: Table) -> list[Element]:
    if "gain_minutes" in table.values:
        return zone_gains(table)

    def shade(share: float) -> Element:
        return zone_patch(table, _SHADES[round(share * len(_SHADES)) - 1])

    return [_graduated(table, "trips_from_per_hour", "trips an hour", shade)]


def _streets(_: Table) -> list[Element]:
    classes = [
        (kind, kind.capitalize(), [qml.stroke(rgba("#b9bec4"), width)]) for kind, width in _STREETS_MM.items()
    ]
    closed = qml.stroke(rgba("#d6c9c0"), 0.15, line_style="dash")
    kind = """if("bus_forward" or "bus_backward", "road_class", 'closed')"""
    others = ("", "Other", [qml.stroke(rgba(_GREY), 0.3)])
    return [qml.categories(kind, [*classes, ("closed", "No buses", [closed]), others])]


def _graduated(
    table: Table, field: str, unit: str, symbol: Callable[[float], Element], nothing: Element | None = None
) -> Element:
    """Up to five classes of one round width. `symbol` is given the class's rank, as a share of 1."""
    values = table.columns[field]
    # A few outliers would otherwise leave nearly everything in the lowest class.
    high = max(float(np.percentile(values[values > 0], 92)), 1.0) if (values > 0).any() else 1.0
    decade = 10 ** np.floor(np.log10(high / 5))
    step = next(decade * factor for factor in (1, 2, 2.5, 5, 10) if decade * factor * 5 >= high)
    count = int(np.ceil(high / step))
    classes: list[Any] = [] if nothing is None else [(0, 0, f"No {unit.split()[0]}", [nothing])]
    for rank in range(count):
        lower, upper = rank * step, (rank + 1) * step if rank < count - 1 else _BOUNDLESS
        text = f"{lower:,g} to {upper:,g} {unit}" if rank < count - 1 else f"Over {lower:,g} {unit}"
        classes.append((lower, upper, text, [symbol((rank + 1) / count)]))
    return qml.ranges(field, classes)


def _plain(symbol: Element) -> Callable[[Table], list[Element]]:
    return lambda _: [qml.single(symbol)]


_LOOKS = CHANGE_LOOKS | {
    schema.ROUTES: _routes,
    schema.LINK_LOADS: _link_loads,
    schema.STOPS: _stops,
    schema.ZONES: _zones,
    schema.STREETS: _streets,
    schema.TODAY: _plain(qml.stroke(rgba("#6b7280"), 0.45)),
    schema.FIXED_LINES: _plain(qml.stroke(rgba(_INK), 0.6, line_style="dash", capstyle="flat")),
    schema.ALTERNATIVES: _plain(qml.stroke(rgba(_GREY), 0.4, {"outlineColor": '"colour"'})),
    schema.WATER: _plain(qml.fill(rgba(WATER_COLOUR), outline_style="no")),
    schema.LINKS: _plain(qml.stroke(rgba("#7a5ea8", 0.3), 0.15)),
    schema.PLATFORMS: _plain(qml.marker(rgba(_GREY), 0.8, name="square", outline_style="no")),
}
