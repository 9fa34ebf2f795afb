"""Lines as steps along the edges that they share: street segments, or straight pieces off the streets."""

import cmath
from collections.abc import Hashable
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from geotrans.exporters.geometry import hop_shape
from geotrans.model import Floats, Network, Pattern


class Stretch(NamedTuple):
    """A part of one line, to be drawn without lifting the pen."""

    steps: tuple[int, ...]  # 2 * edge, plus 1 where it runs against the edge's polyline
    start: float = 0.0  # the share of the first step that lies before the line begins
    end: float = 1.0  # the share of the last step that lies before it ends
    gap_metres: float | None = None  # for a second way of a line: how far it strays from the first

    def reversed(self) -> "Stretch":
        return self._replace(
            steps=tuple(step ^ 1 for step in self.steps[::-1]), start=1 - self.end, end=1 - self.start
        )


class Edges:
    """The edges met so far. Several networks of one problem may share them."""

    def __init__(self, network: Network) -> None:
        self.shapes: list[Floats] = []
        self._network = network
        self._index: dict[Hashable, int] = {}
        self._followed: dict[Pattern, Stretch] = {}
        self._bearings: list[tuple[complex, complex]] = []  # for each step, at its start and at its end

    def shape(self, step: int) -> Floats:
        """The polyline of a step, in the direction of travel."""
        return self.shapes[step // 2][:: -1 if step % 2 else 1]

    def turn(self, step: int, following: int) -> float:
        """The angle turned to the left between two steps."""
        return cmath.phase(self._bearings[following][0] * self._bearings[step][1].conjugate())

    def follow(self, pattern: Pattern) -> Stretch:
        """A whole pattern, from its first platform to its last."""
        if pattern not in self._followed:
            self._followed[pattern] = self._follow(pattern)
        return self._followed[pattern]

    def _follow(self, pattern: Pattern) -> Stretch:
        network, steps = self._network, list[int]()
        if pattern.shapes is None:
            return Stretch(self.straight(network.stops.xy[pattern.stops]))
        for hop in range(len(pattern.minutes)):
            if network.streets is None or pattern.arcs is None or not len(pattern.arcs[hop]):
                steps += self.straight(hop_shape(network, pattern, hop))
                continue
            for arc in pattern.arcs[hop].tolist():
                if arc // 2 not in self._index:
                    self._add(arc // 2, network.streets.shapes[arc // 2])
                steps.append(2 * self._index[arc // 2] + arc % 2)
        start = self._share(steps[0], hop_shape(network, pattern, 0)[0])
        end = self._share(steps[-1], hop_shape(network, pattern, len(pattern.minutes) - 1)[-1])
        # A hop begins on the arc where the one before ended.
        return Stretch(tuple(step for step, _ in groupby(steps)), start, end)

    def straight(self, points: Floats) -> tuple[int, ...]:
        """The steps from point to point. Lines share the pieces whose ends they share."""
        steps = []
        for tail, head in pairwise(map(tuple, points.tolist())):
            ends = (head, tail) if tail > head else (tail, head)
            if ends not in self._index:
                self._add(ends, np.array(ends))
            steps.append(2 * self._index[ends] + (tail > head))
        return tuple(steps)

    def _add(self, key: Hashable, shape: Floats) -> None:
        self._index[key] = len(self.shapes)
        self.shapes.append(shape)
        points = shape.tolist()
        leaving, arriving = (complex(*points[n]) - complex(*points[n - 1]) for n in (1, -1))
        self._bearings += [(leaving, arriving), (-arriving, -leaving)]

    def _share(self, step: int, point: Floats) -> float:
        street = shapely.LineString(self.shape(step))
        return round(street.project(shapely.Point(point)) / (street.length or 1.0), 3)
