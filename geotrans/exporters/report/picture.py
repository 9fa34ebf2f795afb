"""One printed map: lines, areas, points and labels, drawn in order into an SVG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from markupsafe import Markup

from geotrans.exporters.colours import text_colour
from geotrans.exporters.report.frame import STEPS, Frame
from geotrans.model import Floats, Ragged

INK, WHITE = "#1c2733", "#ffffff"
_LETTER_PIXELS = 5.7
_ROW_PIXELS = 13
_LONGEST_LABEL = 30
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))

Shapes = Ragged | Sequence[Floats]


@dataclass(eq=False)
class Picture:
    """Widths are pixels. A label that would cover an earlier one is left out."""

    frame: Frame
    title: str
    _paths: list[Markup] = field(default_factory=list)  # in STEPS
    _labels: list[Markup] = field(default_factory=list)  # in pixels
    _taken: list[tuple[float, float, float, float]] = field(default_factory=list)  # centres and sizes

    def stroke(self, shapes: Shapes, colour: str, width: float, dashes: Sequence[float] = ()) -> None:
        if path := self.frame.path(shapes):
            pattern = " ".join(f"{STEPS * each:g}" for each in dashes) or "none"
            mark = Markup('<path d="{}" stroke="{}" stroke-width="{:.0f}" stroke-dasharray="{}"/>')
            self._paths.append(mark.format(path, colour, STEPS * width, pattern))

    def fill(self, rings: Shapes, colour: str) -> None:
        if path := self.frame.path(rings):
            mark = Markup('<path d="{}" fill="{}" stroke="#fff" stroke-opacity=".4" stroke-width="4"/>')
            self._paths.append(mark.format(path, colour))

    def dots(self, points: Floats, size: float, fill: str, rim: str, rim_width: float = 1.0) -> None:
        path = "".join(f"M{x:.0f} {y:.0f}h0" for x, y in (STEPS * self.frame.pixels(points)).tolist())
        mark = Markup('<path d="{}" stroke="{}" stroke-width="{:.0f}"/>')
        for colour, width in ((rim, size + 2 * rim_width), (fill, size)) if path else ():
            self._paths.append(mark.format(path, colour, STEPS * width))

    def reuse(self, name: str, drawn_in: Frame, colour: str, width: float | None) -> None:
        """A path that the page defines once. With no width it is filled."""
        zoom = self.frame.scale / drawn_in.scale
        paint = Markup('fill="{}"' if width is None else 'stroke="{}" stroke-width="{:.3g}"')
        mark = Markup('<use href="#{}" transform="{}" {}/>')
        look = paint.format(colour, STEPS * (width or 0) / zoom)
        self._paths.append(mark.format(name, self.frame.placing(drawn_in), look))

    def label(self, point: Floats, text: str) -> None:
        """A name beside a point."""
        text = shortened(text, _LONGEST_LABEL)
        if centre := self._beside(
            point, _LETTER_PIXELS * len(text) + 1.6 * sum(map(str.isupper, text)), _ROW_PIXELS, gap=6
        ):
            self._write(centre, text, INK, "name")

    def badge(self, point: Floats, text: str, colour: str, gap: float = 5) -> None:
        """A short name on its colour: on the point if there is no gap, and else beside it."""
        text = shortened(text, 7)
        width, height = max(16, 6.6 * len(text) + 7), 15
        sides = _SIDES if gap else ((0, 0), *_SIDES)
        centre = self._beside(point, width, height, gap, sides) or self._beside(
            point, width, height, gap + 17
        )
        if centre:
            mark = Markup('<rect x="{:.1f}" y="{:.1f}" width="{:.0f}" height="{}" rx="4" fill="{}"/>')
            self._labels.append(
                mark.format(centre[0] - width / 2, centre[1] - height / 2, width, height, colour)
            )
            self._write(centre, text, text_colour(colour), "tag")

    def number(self, point: Floats, text: str) -> None:
        """A short text on a point, whatever lies there."""
        self._write(self.keep_clear(point), text, INK, "tag")

    def keep_clear(self, point: Floats) -> tuple[float, float]:
        """Keep later labels off a point, and give its pixel."""
        x, y = self.frame.pixels(point)[0]
        self._taken.append((x, y, 20, 20))
        return x, y

    def scale_bar(self) -> None:
        """For a frame in metres."""
        most = min(110, self.frame.width / 4) / self.frame.scale
        power = 10 ** math.floor(math.log10(most))
        metres = power * max(digit for digit in (1, 2, 5) if digit * power <= most)
        length, y = metres * self.frame.scale, self.frame.height - 8
        self._labels.append(Markup('<path class="scale" d="M8 {}v4h{:.1f}v-4"/>').format(y - 4, length))
        self._write(
            (8 + length / 2, y - 8),
            f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m",
            INK,
            "name",
        )
        self._taken.append((8 + length / 2, y - 6, length, 20))

    def __html__(self) -> str:
        svg = Markup(
            '<svg class="map" viewBox="0 0 {} {}" role="img" aria-label="{}">'
            '<g transform="scale({})">{}</g>{}</svg>'
        )
        paths, labels = Markup().join(self._paths), Markup().join(self._labels)
        return svg.format(self.frame.width, self.frame.height, self.title, 1 / STEPS, paths, labels)

    def _write(self, centre: tuple[float, float], text: str, colour: str, kind: str) -> None:
        mark = Markup('<text class="{}" x="{:.1f}" y="{:.1f}" fill="{}">{}</text>')
        self._labels.append(mark.format(kind, centre[0], centre[1] + 3.6, colour, text))

    def _beside(
        self,
        point: Floats,
        width: float,
        height: float,
        gap: float,
        sides: Sequence[tuple[int, int]] = _SIDES,
    ) -> tuple[float, float] | None:
        """Take the first place around a point where a box of this size is free and in the frame."""
        size, whole = np.array([width, height]), np.array([self.frame.width, self.frame.height])
        centres = self.frame.pixels(point) + np.array(sides) * (size / 2 + gap)
        taken = np.reshape(self._taken, (-1, 4))
        inside = (np.abs(centres - whole / 2) <= (whole - size) / 2 - 2).all(axis=1)
        clear = (
            (2 * np.abs(centres[:, None] - taken[:, :2]) >= taken[:, 2:] + size - 0.01)
            .any(axis=2)
            .all(axis=1)
        )
        for x, y in centres[inside & clear].tolist():
            self._taken.append((x, y, width, height))
            return x, y
        return None


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "\N{HORIZONTAL ELLIPSIS}"
