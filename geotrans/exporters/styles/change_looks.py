"""How the layers of a plan's appraisal are drawn."""

from itertools import pairwise
from xml.etree.ElementTree import Element

from geotrans.exporters.colours import (
    GAIN_CLASSES,
    GAIN_COLOUR,
    LOSS_COLOUR,
    ROUTE_LOOKS,
    SERVICE_LOOKS,
    Look,
)
from geotrans.exporters.layers.table import Table
from geotrans.exporters.styles import qml
from geotrans.exporters.styles.qml import rgba
from geotrans.storage import change_layers

_WHITE, _INK, _BOUNDLESS = "#ffffff", "#22272e", 1e9
_TURNS = {
    "mapped": Look("Turns by these streets", _INK, 0.7),
    "unmapped": Look("No mapped way to turn", LOSS_COLOUR, 2.0),
}


def _lines(statuses: dict[str, Look]) -> list[Element]:
    """Thicker lines, which are the greater changes, lie on top."""
    sizes, classes = sorted(look.size for look in statuses.values()), []
    for status, (text, colour, size) in statuses.items():
        line = qml.stroke(rgba(colour), 0.55 * size)
        line.set("pass", str(sizes.index(size)))
        classes.append((status, text, [line]))
    return [qml.categories("status", classes)]


def _stops(_: Table) -> list[Element]:
    classes = [
        (status, text, [qml.marker(rgba(colour), 1.3 * size, outline_color=rgba(_WHITE))])
        for status, (text, colour, size) in SERVICE_LOOKS.items()
    ]
    square = qml.marker(rgba(_WHITE), 1.8, name="square", outline_color=rgba(GAIN_COLOUR), outline_width=0.4)
    return [
        qml.categories(
            """if("to_build", 'build', "status")""", [*classes, ("build", "To be built", [square])]
        )
    ]


def zone_patch(table: Table, colour: str) -> Element:
    """Translucent, since QGIS may stack the zones above the routes."""
    if table.geometry_type == "Point":
        return qml.marker(rgba(colour, 0.75), 3.4, name="hexagon", outline_style="no")
    return qml.fill(rgba(colour, 0.36), outline_color=rgba(_WHITE, 0.6), outline_width=0.1)


def zone_gains(table: Table) -> list[Element]:
    bounds = pairwise([-_BOUNDLESS, *(min(upper, _BOUNDLESS) for upper, _, _ in GAIN_CLASSES)])
    classes = [
        (lower, upper, text, [zone_patch(table, colour)])
        for (lower, upper), (_, colour, text) in zip(bounds, GAIN_CLASSES, strict=True)
    ]
    return [qml.ranges("gain_minutes", classes)]


def _places(_: Table) -> list[Element]:
    classes = [
        (status, text, [qml.marker(rgba(colour, 0.25), 6, outline_color=rgba(colour), outline_width=0.5)])
        for status, text, colour in (
            ("loses", "Loses most", LOSS_COLOUR),
            ("gains", "Gains most", GAIN_COLOUR),
        )
    ]
    halo = qml.element("text-buffer", bufferDraw=1, bufferSize=0.7, bufferColor=rgba(_WHITE), bufferOpacity=1)
    font = {"fontSize": 9, "fontWeight": 75, "textColor": rgba(_INK)}
    return [
        qml.categories("status", classes),
        qml.labels("name", font, halo, {"placement": 0, "dist": 3}, {}),
    ]


CHANGE_LOOKS = {
    change_layers.ROUTE_CHANGES: lambda _: _lines(ROUTE_LOOKS),
    change_layers.STREET_CHANGES: lambda _: _lines(SERVICE_LOOKS),
    change_layers.STOP_CHANGES: _stops,
    change_layers.ZONE_CHANGES: zone_gains,
    change_layers.PLACES: _places,
    change_layers.TURNS: lambda _: _lines(_TURNS),
}
