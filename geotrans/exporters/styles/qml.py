"""The pieces of a QGIS style file, in the form that QGIS 3.22 writes and later versions read.

They are built as XML elements, and data never enters an expression, so any name stays text.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element, tostring

from geotrans.storage.schema import Field

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_SYMBOL_TYPES = {"SimpleLine": "line", "SimpleMarker": "marker", "SimpleFill": "fill"}


def element(tag: str, *children: Element, **attributes: Any) -> Element:
    node = Element(tag, {name: _NOT_XML.sub(" ", str(value)) for name, value in attributes.items()})
    node.extend(children)
    return node


def rgba(colour: str, opacity: float = 1.0) -> str:
    """A colour such as "#0072b2" as QGIS spells it."""
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(255 * opacity)]))


def stroke(colour: str, width_mm: float, driven: Mapping[str, str] | None = None, **more: Any) -> Element:
    """A line. `driven` holds an expression for each property that varies by feature."""
    style = {"line_color": colour, "line_width": width_mm, "capstyle": "round", "joinstyle": "round"}
    return _symbol_layer("SimpleLine", style | more, driven)


def marker(colour: str, size_mm: float, driven: Mapping[str, str] | None = None, **more: Any) -> Element:
    return _symbol_layer("SimpleMarker", {"name": "circle", "color": colour, "size": size_mm} | more, driven)


def fill(colour: str, **more: Any) -> Element:
    return _symbol_layer("SimpleFill", {"color": colour, "style": "solid"} | more, None)


def single(*symbol: Element) -> Element:
    """A renderer that draws every feature alike."""
    return element("renderer-v2", _symbols([symbol]), type="singleSymbol")


def cased(line: Element, width_mm: float, driven: Mapping[str, str] | None) -> list[Element]:
    """A line on a white edge, which is drawn in an earlier pass so that it covers no other line."""
    line.set("pass", "1")
    return [stroke(rgba("#ffffff"), width_mm, driven), line]


def categories(expression: str, classes: Sequence[tuple[Any, str, Sequence[Element]]]) -> Element:
    """A renderer of (value, legend text, symbol). The value "" stands for all others."""
    entries = [
        element("category", value=value, label=_legend_text(text), symbol=number, render="true")
        for number, (value, text, _) in enumerate(classes)
    ]
    symbols = _symbols([symbol for *_, symbol in classes])
    kind = {"type": "categorizedSymbol", "attr": expression, "symbollevels": 1}
    return element("renderer-v2", element("categories", *entries), symbols, **kind)


def ranges(field: str, classes: Sequence[tuple[float, float, str, Sequence[Element]]]) -> Element:
    """A renderer of (lower bound, upper bound, legend text, symbol)."""
    entries = [
        element("range", lower=lower, upper=upper, label=text, symbol=number, render="true")
        for number, (lower, upper, text, _) in enumerate(classes)
    ]
    symbols = _symbols([symbol for *_, symbol in classes])
    return element("renderer-v2", element("ranges", *entries), symbols, type="graduatedSymbol", attr=field)


def labels(
    field: str,
    text: Mapping[str, Any],
    decoration: Element,
    placement: Mapping[str, Any],
    rendering: Mapping[str, Any],
    driven: Mapping[str, str] | None = None,
) -> Element:
    """Labels that show a field as plain text."""
    settings = element(
        "settings",
        element(
            "text-style", decoration, fieldName=field, isExpression=0, allowHtml=0, textOpacity=1, **text
        ),
        element("text-format"),
        element("placement", **placement),
        element("rendering", drawLabels=1, **rendering),
        element("dd_properties", _driven(driven or {})),
    )
    return element("labeling", settings, type="simple")


def document(drawing: Sequence[Element], fields: Mapping[str, Field], *, editable: bool) -> str:
    """A whole style: how the layer is drawn, what its fields are called, and which may be edited."""
    titles = [element("alias", field=name, name=field.title) for name, field in fields.items()]
    locks = [element("field", name=name, editable=int(field.editable)) for name, field in fields.items()]
    ticks = [element("default", field=name, expression="true") for name in fields if fields[name].preset]
    style = element(
        "qgis",
        *drawing,
        element("aliases", *titles),
        element("editable", *locks),
        element("defaults", *ticks),
        version="3.22.0",
        styleCategories="LayerConfiguration|Symbology|Labeling|Fields|Forms",
        labelsEnabled=int(any(part.tag == "labeling" for part in drawing)),
        readOnly=int(not editable),
    )
    return tostring(style, encoding="unicode")


def _legend_text(text: str) -> str:
    """A legend would run what stands between [% and %]; a zero-width space parts them."""
    return text.replace("[%", "[\u200b%")


def _symbols(symbols: Sequence[Sequence[Element]]) -> Element:
    entries = [
        element("symbol", *layers, name=number, type=_SYMBOL_TYPES[layers[0].attrib["class"]], alpha=1)
        for number, layers in enumerate(symbols)
    ]
    return element("symbols", *entries)


def _symbol_layer(kind: str, style: Mapping[str, Any], driven: Mapping[str, str] | None) -> Element:
    varying = element("data_defined_properties", _driven(driven or {}))
    return element("layer", _option(style), varying, enabled=1, **{"class": kind})


def _driven(expressions: Mapping[str, str]) -> Element:
    properties = {
        name: {"active": "true", "type": 3, "expression": text} for name, text in expressions.items()
    }
    return _option({"name": "", "type": "collection", "properties": properties})


def _option(value: Any, **name: str) -> Element:
    if isinstance(value, Mapping):
        return element(
            "Option", *(_option(item, name=key) for key, item in value.items()), type="Map", **name
        )
    return element("Option", type="QString", value=value, **name)
