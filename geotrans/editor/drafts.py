"""A network as it stands in the editor, and a scenario: a named series of them to undo and redo."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from secrets import token_hex
from typing import NamedTuple

from geotrans.editor.errors import RefusedError
from geotrans.exporters.colours import line_colours
from geotrans.model import Line, Problem

_PALEST = 0xE0

Lines = tuple[Line, ...]


@dataclass(frozen=True, eq=False)
class Draft:
    """Lines, all named and coloured. Those that share a name are the branches of one route."""

    lines: Lines
    locked: frozenset[str] = frozenset()  # the routes that the optimiser must leave alone
    fleet: int | None = None  # the planner's own limit on buses, in place of the plan's
    key: str = field(default_factory=lambda: token_hex(6), init=False)  # by which a page knows it

    def with_line(self, position: int, line: Line) -> "Draft":
        return replace(self, lines=(*self.lines[:position], line, *self.lines[position + 1 :]))

    def with_routes(self, routes: Mapping[str, Lines]) -> "Draft":
        """With other lines for these routes. A route that is given none is deleted."""
        lines = tuple(
            line for branches in (by_route(self.lines) | dict(routes)).values() for line in branches
        )
        return replace(self, lines=lines, locked=self.locked & {line.name for line in lines})


class Step(NamedTuple):
    label: str  # what was done, as in "Undo: delete route 7"
    draft: Draft


@dataclass(frozen=True)
class Scenario:
    id: int
    name: str
    steps: tuple[Step, ...]
    position: int = 0  # of the step that is in force; those after it have been undone
    revision: int = 0  # rises with every change, an undo too

    @property
    def draft(self) -> Draft:
        return self.steps[self.position].draft

    @property
    def to_undo(self) -> str | None:
        return self.steps[self.position].label if self.position else None

    @property
    def to_redo(self) -> str | None:
        return self.steps[self.position + 1].label if self.position + 1 < len(self.steps) else None

    def after(self, step: Step) -> "Scenario":
        return replace(self, steps=(*self.steps[: self.position + 1], step)).moved(1)

    def moved(self, by: int) -> "Scenario":
        if not 0 <= self.position + by < len(self.steps):
            raise RefusedError(f"There is nothing to {'undo' if by < 0 else 'redo'}.")
        return replace(self, position=self.position + by, revision=self.revision + 1)


def by_route(lines: Iterable[Line]) -> dict[str, Lines]:
    routes: dict[str, Lines] = {}
    for line in lines:
        routes[line.name] = (*routes.get(line.name, ()), line)
    return routes


def draft_of(problem: Problem, lines: Sequence[Line]) -> Draft:
    """Each route's branches stand together. Today's colours stay, where they tell the routes apart."""
    routes = [each for each in (problem.timetable.routes if problem.timetable else ()) if each.redesignable]
    uses = Counter(route.colour for route in routes)
    colours = {
        each.id: each.colour.lower() for each in routes if uses[each.colour] == 1 and _shows(each.colour)
    }
    coloured = [replace(line, colour=line.colour or colours.get(line.route, "")) for line in lines]
    return Draft(labelled(coloured, (line.name for line in problem.fixed_lines))).with_routes({})


def _shows(colour: str) -> bool:
    """Whether a line of this colour can be seen on a pale map."""
    return bool(colour) and sorted(bytes.fromhex(colour[1:]))[1] < _PALEST


def labelled(lines: Sequence[Line], taken: Iterable[str] = ()) -> Lines:
    """The lines, each with a name and a colour of its own, so that neither shifts when another line goes."""
    used = {*taken, *(line.name for line in lines)}
    free = (name for name in map(str, count(1)) if name not in used)
    named = [line if line.name else replace(line, name=next(free)) for line in lines]
    colours = zip(named, line_colours(named), strict=True)
    return tuple(line if line.colour else replace(line, colour=colour) for line, colour in colours)
