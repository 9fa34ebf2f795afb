"""Lines as the map's scripts draw them: steps along shared edges, in lanes."""

from collections.abc import Sequence
from typing import Any

from geotrans.exporters.colours import line_colours, text_colour
from geotrans.exporters.edges import Edges
from geotrans.exporters.lanes import Courses, Stroke, lay_out
from geotrans.exporters.names import long_name, short_names
from geotrans.exporters.summary import plain
from geotrans.model import Line, Network


class DrawnLines:
    """Packs the lines of many networks. They share most edges and routes, so each of those is stored once."""

    def __init__(self, network: Network) -> None:
        self.edges = Edges(network)
        self.routes: list[dict[str, Any]] = []
        self._network = network
        self._route_index: dict[tuple[Any, ...], int] = {}

    def pack(self, lines: Sequence[Line], known: Courses | None = None) -> list[dict[str, Any]]:
        """For each line its name, colour, lanes and position among the `routes`."""
        labelled = zip(lines, short_names(lines), line_colours(lines), strict=True)
        return [
            {
                "route": self._route(line, strokes),
                "name": name,
                "colour": colour,
                "textColour": text_colour(colour),
                "lanes": [stroke.lanes for stroke in strokes],
            }
            for (line, name, colour), strokes in zip(labelled, lay_out(self.edges, lines, known), strict=True)
        ]

    def _route(self, line: Line, strokes: list[Stroke]) -> int:
        stretches = [stroke.stretch for stroke in strokes]
        minutes = [float(pattern.minutes.sum()) for pattern in line.patterns]
        key = (*minutes, *(pattern.stops.tobytes() for pattern in line.patterns), *stretches)
        if key not in self._route_index:
            self._route_index[key] = len(self.routes)
            out, *back = [pattern.stops.tolist() for pattern in line.patterns]
            ways, metres = [self.edges.follow(pattern) for pattern in line.patterns], line.patterns[0].metres
            self.routes.append(
                {
                    "longName": long_name(self._network, line),
                    "minutes": round(line.route_minutes, 1),
                    "km": None if metres is None else round(float(metres.sum()) / 1000, 2),
                    "patterns": [out, *(None if stops == out[::-1] else stops for stops in back)],
                    "platforms": [plain(pattern.platforms) for pattern in line.patterns],
                    "stretches": stretches,
                    "ways": None if ways[0].steps == ways[-1].reversed().steps else ways,
                }
            )
        return self._route_index[key]
