"""Every edit that the page can ask for, as a step from one draft to the next."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from geotrans.editing.lines import at_headway
from geotrans.editor.courses import RESHAPES, Courses
from geotrans.editor.differences import same_course
from geotrans.editor.drafts import Draft, Lines, Step, by_route, draft_of, labelled
from geotrans.editor.errors import MalformedError, RefusedError
from geotrans.editor.fields import Fields
from geotrans.exporters.names import stop_name
from geotrans.model import Line, Problem, limits
from geotrans.model.periods import DAY_TYPES, PERIOD_NAMES

_LONGEST_NAME = 40
_HEADWAYS = 1.0, 720.0
_RESHAPE_LABELS = {
    "reroute": "reroute {route}",
    "move_end": "move an end of {route}",
    "end_at": "end {route} at {stop}",
    "add_stop": "add {stop} to {route}",
    "drop_stop": "drop {stop} from {route}",
}


class Edited(NamedTuple):
    step: Step
    line: Line | None = None  # that the page should now have chosen


@dataclass(frozen=True, eq=False)
class Edits:
    """Applies edits to the drafts of one problem."""

    problem: Problem

    @cached_property
    def courses(self) -> Courses:
        return Courses(self.problem)

    @cached_property
    def today(self) -> Draft:
        return draft_of(self.problem, self.problem.today)

    def apply(self, draft: Draft, edit: Fields) -> Edited:
        """Raises RefusedError or UnmatchedError, with the reason, if the edit is impossible."""
        of_network = {"draw": self._draw, "restore": self._restore, "lock_all": _lock_all, "fleet": _fleet}
        of_line: dict[str, Callable[[Draft, int, Fields], Edited]] = {
            **dict.fromkeys(RESHAPES, self._reshape),
            "service": self._service,
            "rename": self._rename,
            "copy": self._copy,
            "recolour": _recolour,
            "delete": _delete,
            "lock": _lock,
        }
        kind = edit.choice("kind", [*of_network, *of_line])
        if kind in of_network:
            return of_network[kind](draft, edit)
        return of_line[kind](draft, edit.index("line", len(draft.lines)), edit)

    def named(self, lines: Lines, replaced: Lines = ()) -> Lines:
        """A new route takes no name of today's, or of those `replaced`: it would pass for the same route."""
        others = (*self.problem.today, *self.problem.fixed_lines, *replaced)
        return labelled(lines, (line.name for line in others))

    def _draw(self, draft: Draft, edit: Fields) -> Edited:
        if len(edit.items("points")) < 2:
            raise RefusedError("A route needs two points or more. Click where it ends.")
        return self._added(draft, self.courses.drawn(draft, edit))

    def _copy(self, draft: Draft, position: int, edit: Fields) -> Edited:
        line = draft.lines[position]
        patterns = tuple(replace(pattern, id="", continues_as="") for pattern in line.patterns)
        return self._added(
            draft, replace(line, patterns=patterns, name="", route="", colour="", departures=())
        )

    def _added(self, draft: Draft, line: Line) -> Edited:
        if len(draft.lines) >= limits.ROUTES:
            raise RefusedError(f"A network can have {limits.ROUTES:,} routes at most.")
        lines = self.named((*draft.lines, line))
        return Edited(Step(f"add route {lines[-1].name}", replace(draft, lines=lines)), lines[-1])

    def _restore(self, draft: Draft, edit: Fields) -> Edited:
        """Put back one of today's routes, in place of what has become of it."""
        routes = by_route(self.today.lines)
        lines = routes[name := edit.choice("name", routes)]
        heirs = {line.name: () for line in draft.lines if line.route and line.route == lines[0].route}
        if now := by_route(draft.lines).get(name):
            lines = tuple(replace(line, colour=now[0].colour) for line in lines)
        return Edited(Step(f"restore route {name}", draft.with_routes({**heirs, name: lines})), lines[0])

    def _reshape(self, draft: Draft, position: int, edit: Fields) -> Edited:
        before = draft.lines[position]
        line = self.courses.reshaped(before, edit)
        if same_course(line, before):
            return Edited(Step("", draft), before)
        network = self.problem.network
        stop = stop_name(network, edit.index("stop", len(network.stops))) if edit.has("stop") else ""
        label = _RESHAPE_LABELS[edit.text("kind")].format(route=f"route {line.name}", stop=stop)
        return Edited(Step(label, draft.with_line(position, line)), line)

    def _service(self, draft: Draft, position: int, edit: Fields) -> Edited:
        """Set the headway in the design period, or in another: to a number, to none, or to be chosen."""
        line = draft.lines[position]
        if edit.has("period"):
            when = f"{edit.choice('day', DAY_TYPES)} {edit.choice('period', PERIOD_NAMES)}"
            others = [text for text in line.headways if text.rpartition("=")[0].strip() != when]
            if edit.flag("none"):
                others.append(f"{when} = none")
            elif edit.has("headway") or edit.has("buses"):
                others.append(f"{when} = {self._headway(line, edit):g}")
            line = replace(line, headways=tuple(others))
        else:
            line = at_headway(replace(line, departures=()), self._headway(line, edit), self.problem)
        return Edited(Step(f"change how often route {line.name} runs", draft.with_line(position, line)), line)

    def _headway(self, line: Line, edit: Fields) -> float:
        """That which was typed, or the shortest, to half a minute, that the typed buses can keep."""
        if not edit.has("buses"):
            return edit.number("headway", *_HEADWAYS)
        exact = self.problem.cycle_minutes(line) / round(edit.number("buses", 1, 500))
        return max(_HEADWAYS[0], math.ceil(2 * exact - 1e-9) / 2)

    def _rename(self, draft: Draft, position: int, edit: Fields) -> Edited:
        old, new = draft.lines[position].name, edit.name("name", _LONGEST_NAME)
        if new != old and any(line.name == new for line in (*draft.lines, *self.problem.fixed_lines)):
            raise RefusedError(f'There is a route "{new}" already. Choose another name.')
        lines = tuple(replace(line, name=new) if line.name == old else line for line in draft.lines)
        locked = frozenset(new if name == old else name for name in draft.locked)
        renamed = replace(draft, lines=lines, locked=locked) if new != old else draft
        return Edited(Step(f"rename route {old} to {new}", renamed), renamed.lines[position])


def _recolour(draft: Draft, position: int, edit: Fields) -> Edited:
    name, colour = draft.lines[position].name, edit.text("colour").lower()
    if not re.fullmatch("#[0-9a-f]{6}", colour):
        raise MalformedError("Give a colour such as #0072b2.")
    lines = tuple(replace(line, colour=colour) if line.name == name else line for line in draft.lines)
    return Edited(Step(f"recolour route {name}", replace(draft, lines=lines)), lines[position])


def _delete(draft: Draft, position: int, edit: Fields) -> Edited:
    line = draft.lines[position]
    left = tuple(
        each for each in by_route(draft.lines)[line.name] if edit.flag("branch") and each is not line
    )
    label = f"delete {'a branch of ' * bool(left)}route {line.name}"
    return Edited(Step(label, draft.with_routes({line.name: left})), left[0] if left else None)


def _lock(draft: Draft, position: int, edit: Fields) -> Edited:
    name, locking = draft.lines[position].name, edit.flag("locked")
    locked = draft.locked | {name} if locking else draft.locked - {name}
    return Edited(Step(f"{'lock' if locking else 'unlock'} route {name}", replace(draft, locked=locked)))


def _lock_all(draft: Draft, edit: Fields) -> Edited:
    locked = frozenset(line.name for line in draft.lines if edit.flag("locked"))
    return Edited(Step(f"{'lock' if locked else 'unlock'} every route", replace(draft, locked=locked)))


def _fleet(draft: Draft, edit: Fields) -> Edited:
    fleet = round(edit.number("fleet", 1, limits.BUSES)) if edit.has("fleet") else None
    return Edited(Step("change the fleet", replace(draft, fleet=fleet)))
