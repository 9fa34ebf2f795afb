"""The colours that every output shares."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from geotrans.model import Line

# Six of Okabe and Ito's colours and two of Tol's. Each later one is the furthest from those before it
# under simulated protanopia, deuteranopia and tritanopia, among colours that show on a pale base map.
PALETTE = (
    "#0072b2", "#d55e00", "#009e73", "#882255", "#e69f00", "#56b4e9", "#332288", "#cc79a7",
    "#554411", "#aaaa55", "#9988ff", "#dd1155", "#bb0088", "#004422", "#aa6633", "#ff7788",
    "#661166", "#bb55cc", "#88bb99", "#ff77dd",
)  # fmt: skip

LOAD_COLOUR = "#1f5f8b"
WATER_COLOUR = "#d9e8f0"

# (upper bound in minutes gained, colour, label): orange to blue, which every kind of colour vision parts.
GAIN_CLASSES = (
    (-10.0, "#b35806", "10 min or more slower"),
    (-5.0, "#ee9b45", "5 to 10 min slower"),
    (-1.0, "#fbd9ac", "1 to 5 min slower"),
    (1.0, "#e8e8e6", "Within 1 min"),
    (5.0, "#c0dbed", "1 to 5 min quicker"),
    (10.0, "#6badd5", "5 to 10 min quicker"),
    (inf, "#2166ac", "Over 10 min quicker"),
)

# (upper bound in percent, colour, label) for a zone's trips that take over 5 minutes longer.
LOSS_CLASSES = (
    (1.0, "#e8e8e6", "Under 1%"),
    (10.0, "#fbd9ac", "1 to 10%"),
    (25.0, "#ee9b45", "10 to 25%"),
    (50.0, "#b35806", "25 to 50%"),
    (inf, "#6b3004", "Over 50%"),
)

# One for each of REACH_MINUTES.
REACH_COLOURS = ("#17508c", "#4a90c4", "#9ac7e3", "#d6e7f2")


class Look(NamedTuple):
    """How one class of lines or points is drawn."""

    label: str
    colour: str
    size: float  # against the usual one


# By the longest headway of each, in minutes. Red for the most frequent, as on planners' maps.
FREQUENCY_LOOKS = {
    10.0: Look("Every 10 min or better", "#8f0d2c", 1.9),
    15.0: Look("11 to 15 min", "#e8482c", 1.55),
    20.0: Look("16 to 20 min", "#8a4fb5", 1.25),
    30.0: Look("21 to 30 min", "#1f6fb2", 1.0),
    60.0: Look("31 to 60 min", "#63bcd9", 0.8),
    inf: Look("Less than hourly", "#b7a982", 0.6),
}

LOSS_COLOUR, GAIN_COLOUR = "#b35806", "#2166ac"
_SLIGHT_LOSS, _SAME, _SLIGHT_GAIN = "#ee9b45", "#8a929b", "#6badd5"
# By the status of a route, and of a stop or a street.
ROUTE_LOOKS = {
    "withdrawn": Look("Withdrawn", LOSS_COLOUR, 1.5),
    "altered": Look("Altered", _SLIGHT_LOSS, 1.2),
    "retimed": Look("New times", _SLIGHT_GAIN, 1.0),
    "kept": Look("Unchanged", _SAME, 0.7),
    "new": Look("New", GAIN_COLOUR, 1.5),
}
SERVICE_LOOKS = {
    "lost": Look("No bus left", LOSS_COLOUR, 1.5),
    "less": Look("Fewer buses", _SLIGHT_LOSS, 1.0),
    "same": Look("Much the same", _SAME, 0.7),
    "more": Look("More buses", _SLIGHT_GAIN, 1.0),
    "gained": Look("Newly served", GAIN_COLOUR, 1.5),
}


def line_colours(lines: Sequence[Line]) -> list[str]:
    """A colour for each line, as "#rrggbb". Branches that share a name share a colour.

    A line keeps a colour of its own. Once the palette runs out, a line takes the colour that it meets at the
    fewest stops.
    """
    stops_of: dict[str | int, set[int]] = {}
    for position, line in enumerate(lines):
        stops_of.setdefault(line.name or position, set()).update(line.stops.tolist())
    painted: dict[str, set[int]] = {colour: set() for colour in PALETTE}
    chosen = {line.name or position: line.colour for position, line in enumerate(lines) if line.colour}
    for route, colour in chosen.items():
        painted.get(colour, set()).update(stops_of[route])
    for route, stops in stops_of.items():
        if route not in chosen:
            _, _, shade = min((len(stops & seen), len(seen), n) for n, seen in enumerate(painted.values()))
            chosen[route] = PALETTE[shade]
            painted[PALETTE[shade]] |= stops
    return [chosen[line.name or position] for position, line in enumerate(lines)]


def text_colour(background: str) -> str:
    """The colour for a bold name on this one: white, unless its contrast (WCAG) would be too low."""
    red, green, blue = (((value / 255 + 0.055) / 1.055) ** 2.4 for value in bytes.fromhex(background[1:]))
    luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue
    return "#ffffff" if 1.05 / (luminance + 0.05) >= 3.3 else "#000000"
