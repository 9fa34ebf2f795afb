"""The edits that change where a line goes, and their previews, which follow the pointer."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from statistics import median_low
from typing import Any

import numpy as np

from geotrans.editing.drawing import draw_patterns, end_stop, open_path
from geotrans.editing.errors import UnmatchedError
from geotrans.editing.joining import Joiner
from geotrans.editing.lines import at_headway
from geotrans.editing.reshaping import Patterns, Reshaper
from geotrans.editing.steering import Pointer
from geotrans.editor.differences import stops_changed
from geotrans.editor.drafts import Draft
from geotrans.editor.errors import RefusedError
from geotrans.editor.fields import Fields
from geotrans.exporters.names import stop_name
from geotrans.exporters.webmap.plane import MERCATOR, Plane
from geotrans.model import Floats, Line, Problem
from geotrans.projection import project
from geotrans.wording import counted

RESHAPES = ("reroute", "move_end", "end_at", "add_stop", "drop_stop")
_EDGE_OF_THE_MAP = 2.1e7
_USUAL_HEADWAYS = (5.0, 10.0, 15.0, 20.0, 30.0)


@dataclass(eq=False)
class Courses:
    """Reads such an edit from a request, and works out the line that it gives."""

    problem: Problem
    _last: Reshaper | None = field(default=None, init=False)  # a drag asks about one line many times

    @cached_property
    def joiner(self) -> Joiner:
        return Joiner(self.problem)

    def drawn(self, draft: Draft, edit: Fields) -> Line:
        """A new line, as yet unnamed, that runs about as often as the others do."""
        typical = median_low([line.headway_minutes or 30.0 for line in draft.lines] or [20.0])
        longest = self.problem.rules.max_headway or np.inf
        headway = min(min(_USUAL_HEADWAYS, key=lambda usual: abs(usual - typical)), longest)
        return at_headway(Line(draw_patterns(self.joiner, self._points(edit))), headway, self.problem)

    def reshaped(self, line: Line, edit: Fields) -> Line:
        """The line on its new course. Its headway holds, and its buses follow from that."""
        line = replace(line, patterns=self._patterns(line, edit), departures=())
        return at_headway(line, line.headway_minutes, self.problem) if line.headway_minutes else line

    def preview(self, draft: Draft, edit: Fields) -> dict[str, Any]:
        """What an edit would give: paths and stops to draw, and a few words."""
        if edit.choice("kind", ("draw", *RESHAPES)) == "draw":
            return self._drawing(draft, edit)
        before = draft.lines[edit.index("line", len(draft.lines))]
        after = self.reshaped(before, edit)
        longer = self.problem.cycle_minutes(after) - self.problem.cycle_minutes(before)
        change = f"{longer:+z.1f}".replace("-", "\N{MINUS SIGN}")
        words = [f"Round trip {change} min", *stops_changed((before,), (after,))]
        moved = [stop for stop in after.stops[[0, -1]].tolist() if stop not in before.stops[[0, -1]]]
        return self._changes(before, after, [*(f"Ends at {self._name(stop)}" for stop in moved), *words])

    def _drawing(self, draft: Draft, edit: Fields) -> dict[str, Any]:
        points = self._points(edit)
        first = end_stop(self.joiner, points[0])
        if len(points) == 1:
            return self._shown([], [], [first], [f"From {self._name(first)}", *self._no_turning({first})])
        try:
            line = self.drawn(draft, edit)
        except UnmatchedError as error:  # but the last point may yet be one that the line passes through
            words = ["It can pass here, but not end here:", f"{error}."]
            return self._shown([open_path(self.joiner, points)], [], [first], words)
        back_home = line.stops[0] == line.stops[-1]
        words = [
            f"{'A loop from' if back_home else 'To'} {self._name(line.stops[-1])}",
            f"{counted(len(line.stops) - back_home, 'stop')}, {line.route_minutes:.0f} min",
        ]
        return self._changes(None, line, words)

    def _changes(self, before: Line | None, after: Line, words: list[str]) -> dict[str, Any]:
        """The hops that come and go, with a caution where the line would double back or could not turn."""
        old, new = _hops(before) if before else {}, _hops(after)
        added, lost = [hop for hop in new if hop not in old], [hop for hop in old if hop not in new]
        twice = sorted(_called_twice(after) - (_called_twice(before) if before else set()))
        words = words + [f"Calls twice at {self._name(stop)}" for stop in twice[:1]]
        words += self._no_turning(_ends(after) - (_ends(before) if before else set()))
        stops = sorted({stop for tail, head, _ in added for stop in (tail, head)})
        return self._shown([new[hop] for hop in added], [old[hop] for hop in lost], stops, words)

    def _no_turning(self, ends: set[int]) -> list[str]:
        terminal = self.problem.network.stops.terminal
        return [f"No place to turn at {self._name(stop)}" for stop in sorted(ends) if not terminal[stop]]

    def _shown(
        self, paths: list[Floats], lost: list[Floats], stops: list[int], words: list[str]
    ) -> dict[str, Any]:
        plane = Plane(self.problem.network)
        return {
            "paths": plane.polylines(paths),
            "lost": plane.polylines(lost),
            "stops": stops,
            "words": words,
        }

    def _patterns(self, line: Line, edit: Fields) -> Patterns:
        reshaper = self._last
        if reshaper is None or reshaper.patterns is not line.patterns:
            reshaper = self._last = Reshaper(self.joiner, line.patterns)
        kind = edit.choice("kind", RESHAPES)
        if kind == "reroute":
            only = edit.index("only", len(line.patterns)) if edit.has("only") else None
            return reshaper.reroute(self._pointer(edit.part("held")).xy, self._pointer(edit.part("to")), only)
        if kind == "move_end":
            return reshaper.move_end(edit.flag("last"), self._pointer(edit.part("to")))
        stop = edit.index("stop", len(self.problem.network.stops))
        if kind == "end_at":
            return reshaper.end_at(edit.flag("last"), stop)
        return reshaper.add_stop(stop) if kind == "add_stop" else reshaper.drop_stop(stop)

    def _points(self, edit: Fields) -> list[Pointer]:
        if not (points := edit.items("points")):
            raise RefusedError("Click the map where the route begins.")
        return [self._pointer(Fields(point)) for point in points]

    def _pointer(self, point: Fields) -> Pointer:
        place = np.array([point.number(axis, -_EDGE_OF_THE_MAP, _EDGE_OF_THE_MAP) for axis in "xy"])
        xy = project(place, MERCATOR, self.problem.network.crs)[0]
        if not np.isfinite(xy).all():
            raise RefusedError("That point is far outside the city.")
        return Pointer(xy, float(np.clip(point.number("slack", 0, _EDGE_OF_THE_MAP), 5, 300)))

    def _name(self, stop: int) -> str:
        return stop_name(self.problem.network, stop)


def _hops(line: Line) -> dict[tuple[int, int, bytes], Floats]:
    """The shape of each hop, by its stops and that shape."""
    return {
        (tail, head, shape.tobytes()): shape
        for pattern in line.patterns
        for (tail, head), shape in zip(pairwise(pattern.stops.tolist()), pattern.shapes or (), strict=False)
    }


def _ends(line: Line) -> set[int]:
    return set(line.stops[[0, -1]].tolist())


def _called_twice(line: Line) -> set[int]:
    """A loop may end where it began."""
    visits = (Counter(each.stops[int(each.stops[0] == each.stops[-1]) :].tolist()) for each in line.patterns)
    return {stop for counts in visits for stop, count in counts.items() if count > 1}
