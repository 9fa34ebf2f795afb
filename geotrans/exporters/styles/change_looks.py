"""How the layers of a plan's appraisal are drawn."""

from itertools import pairwise
from xml.etree.ElementTree import Element

from geotrans.exporters.colours import GAIN_CLASSES
from geotrans.exporters.layers.table import Table
from geotrans.exporters.styles import qml
from geotrans.exporters.styles.qml import rgba
from geotrans.storage import change_layers

_WHITE, _INK, _BOUNDLESS = "#ffffff", "#22272e", 1e9
_LOSS, _SLIGHT_LOSS, _SAME, _SLIGHT_GAIN, _GAIN = "#b35806", "#ee9b45", "#8a929b", "#6badd5", "#2166ac"
# By status: (legend text, colour, size against the usual one).
_ROUTES = {
    "withdrawn": ("Withdrawn", _LOSS, 1.5),
    "altered": ("Altered", _SLIGHT_LOSS, 1.2),
    "retimed": ("Same stops, other times", _SLIGHT_GAIN, 1.0),
    "kept": ("Unchanged", _SAME, 0.7),
    "new": ("New", _GAIN, 1.5),
}
_SERVICE = {
    "lost": ("No bus left", _LOSS, 1.5),
    "less": ("Fewer buses", _SLIGHT_LOSS, 1.0),
    "same": ("Much the same", _SAME, 0.7),
    "more": ("More buses", _SLIGHT_GAIN, 1.0),
    "gained": ("Newly served", _GAIN, 1.5),
}
_TURNS = {"mapped": ("Turns by these streets", _INK, 0.7), "unmapped": ("No mapped way to turn", _LOSS, 2.0)}


def _lines(statuses: dict[str, tuple[str, str, float]]) -> list[Element]:
    classes = [
        (status, text, [qml.stroke(rgba(colour), 0.55 * size)])
        for status, (text, colour, size) in statuses.items()
    ]
    return [qml.categories("status", classes)]


def _stops(_: Table) -> list[Element]:
    classes = [
        (status, text, [qml.marker(rgba(colour), 1.3 * size, outline_color=rgba(_WHITE))])
        for status, (text, colour, size) in _SERVICE.items()
    ]
    square = qml.marker(rgba(_WHITE), 1.8, name="square", outline_color=rgba(_GAIN), outline_width=0.4)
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
        for status, text, colour in (("loses", "Loses most", _LOSS), ("gains", "Gains most", _GAIN))
    ]
    halo = qml.element("text-buffer", bufferDraw=1, bufferSize=0.7, bufferColor=rgba(_WHITE), bufferOpacity=1)
    font = {"fontSize": 9, "fontWeight": 75, "textColor": rgba(_INK)}
    return [
        qml.categories("status", classes),
        qml.labels("name", font, halo, {"placement": 0, "dist": 3}, {}),
    ]


CHANGE_LOOKS = {
    change_layers.ROUTE_CHANGES: lambda _: _lines(_ROUTES),
    change_layers.STREET_CHANGES: lambda _: _lines(_SERVICE),
    change_layers.STOP_CHANGES: _stops,
    change_layers.ZONE_CHANGES: zone_gains,
    change_layers.PLACES: _places,
    change_layers.TURNS: lambda _: _lines(_TURNS),
}
