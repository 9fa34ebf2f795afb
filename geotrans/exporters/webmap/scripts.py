"""The scripts and styles that draw a city and its routes, in map.html and in the editor alike."""

import re
from pathlib import Path

from xstatic.pkg import leaflet

_DRAWING = Path(__file__).parent / "assets" / "drawing"


def leaflet_script() -> str:
    script = Path(leaflet.BASE_DIR, "leaflet.js").read_text(encoding="utf-8")
    return re.sub(r"//# sourceMappingURL=\S+", "", script)


def leaflet_style() -> str:
    return Path(leaflet.BASE_DIR, "leaflet.css").read_text(encoding="utf-8")


def drawing_script() -> str:
    return joined_scripts(_DRAWING)


def drawing_style() -> str:
    """Leaflet's style, and ours for what lies on a map."""
    return leaflet_style() + "\n" + (_DRAWING / "drawing.css").read_text(encoding="utf-8")


def joined_scripts(folder: Path) -> str:
    """A folder's scripts as one. None may run code that needs another until all have loaded."""
    return "".join(file.read_text(encoding="utf-8") + "\n" for file in sorted(folder.glob("*.js")))
