"""The page: Folium's map with Leaflet, our scripts and the plan's data all inside it."""

import base64
import gzip
import html
import json
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import folium
from folium.utilities import camelize

from geotrans.errors import InputError
from geotrans.exporters.webmap.content import map_content
from geotrans.exporters.webmap.scripts import drawing_script, drawing_style, joined_scripts, leaflet_script
from geotrans.model import Plan

_ASSETS = Path(__file__).parent / "assets"


def write_map(plan: Plan, path: Path, tiles: str | None = None) -> None:
    """Write the map as one file."""
    path.write_text(plan_map(plan, tiles).get_root().render(), encoding="utf-8", errors="replace")


def plan_map(plan: Plan, tiles: str | None = None) -> folium.Map:
    """The map. `tiles`, a provider's name or a URL template, adds a background that needs a network."""
    chart = folium.Map(
        tiles=None,
        control_scale=plan.problem.network.crs is not None,
        zoom_snap=0.1,
    )
    chart.default_js, chart.default_css = [], []  # these would load from the web
    content = map_content(plan)
    if tiles and plan.problem.network.crs:
        layer = tile_layer(tiles)
        options = {camelize(name): value for name, value in layer.options.items() if name != "max_zoom"}
        content["tiles"] = {"url": layer.tiles, "options": options}
    page = chart.get_root()
    assert isinstance(page, folium.Figure)
    credits = "; ".join(plan.problem.provenance.credits)
    page.header.add_child(_Verbatim(_head(plan.problem.name)))
    page.html.add_child(_Verbatim(_asset("body.html").replace("<!-- credits -->", html.escape(credits))))
    page.html.add_child(_Verbatim(f'<script id="content" type="text/plain">{_pack(content)}</script>'))
    scripts = drawing_script() + joined_scripts(_ASSETS)
    start = f'addEventListener("DOMContentLoaded", () => start({chart.get_name()}));'
    page.html.add_child(
        _Verbatim(f'<script>\n(() => {{\n"use strict";\n{scripts}\n{start}\n}})();\n</script>')
    )
    return chart


def tile_layer(tiles: str) -> folium.TileLayer:
    """The tiles of a URL template, credited to its host, or of a provider that Folium knows."""
    try:
        if all(part in tiles for part in ("://", "{z}", "{x}", "y}")):
            return folium.TileLayer(tiles, attr=html.escape(f"Tiles: {urlsplit(tiles).hostname or 'local'}"))
        return folium.TileLayer(tiles)
    except ValueError as error:
        raise InputError(
            f'--tiles "{tiles}" is not a provider that works without a key. Give a name such as '
            "OpenTopoMap, or a URL with {z}, {x} and {y} in it."
        ) from error


class _Verbatim(folium.Element):
    """Text that Folium would otherwise run through Jinja, which reads braces as code."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **kwargs: Any) -> str:
        return self._text


def _head(name: str) -> str:
    styles = "\n".join(map(_asset, ("map.css", "panel.css", "appraisal.css")))
    return (
        f'<title>{html.escape(name)}: bus network plan</title>\n<link rel="icon" href="data:,">\n'
        f"<style>{drawing_style()}\n{styles}</style>\n"
        f"<script>{leaflet_script()}</script>"
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _pack(content: dict[str, Any]) -> str:
    """Gzipped JSON in base64: a quarter of the size, and no name in it can close a tag."""
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=5, mtime=0)).decode()
