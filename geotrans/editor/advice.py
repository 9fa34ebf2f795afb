"""Runs the optimiser beside the planner, and holds what it offers until that is accepted or rejected."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from threading import Event, Thread
from typing import Any, NamedTuple

from geotrans.api.improving import improve_lines
from geotrans.api.planning import plan
from geotrans.api.progress import Progress
from geotrans.editor.differences import route_changes
from geotrans.editor.drafts import Draft, Lines, Scenario, by_route
from geotrans.editor.errors import RefusedError
from geotrans.editor.scoreboard import Scoreboard, explain
from geotrans.processors import usable_cores

_PROGRESS_STEPS = 40


class Task(NamedTuple):
    title: str
    seconds: float  # the longest that it searches
    max_changes: int | None = None
    frequencies_only: bool = False


TASKS = {
    "route": Task("Improve route {route}", 1.5),
    "next": Task("Best next change", 5.0, max_changes=1),
    "buses": Task("Share out the buses", 10.0, frequencies_only=True),
    "rest": Task("Improve {which}", 30.0),
}


@dataclass(eq=False)
class Advice:
    """One request to the optimiser, and how far it has got."""

    number: int
    scenario: int
    base: Draft
    task: Task
    route: str | None = None  # the only one that may change
    progress: Progress = field(default_factory=lambda: Progress("starting"))
    stopping: Event = field(default_factory=Event)
    routes: dict[str, Lines] | None = None  # those that it would change, once it has finished
    failure: str | None = None
    _offer: tuple[Draft, Draft] | None = None  # a draft, and what accepting would make of it

    @property
    def title(self) -> str:
        if not self.base.lines:
            return "Design a network"
        return self.task.title.format(
            route=self.route, which="the rest" if self.base.locked else "all routes"
        )

    @property
    def running(self) -> bool:
        return self.routes is None and self.failure is None

    @property
    def kept(self) -> frozenset[str]:
        return frozenset(by_route(self.base.lines).keys() - {self.route}) if self.route else self.base.locked

    def offer(self, draft: Draft) -> Draft:
        """The draft with the offered routes. Edits made to other routes in the meantime stay."""
        if not self.routes:
            stopped = "It was stopped before it found" if self.stopping.is_set() else "The optimiser found"
            nothing = f"{stopped} {'anything' if self.stopping.is_set() else 'nothing'} better"
            raise RefusedError(self.failure or f"{nothing} within the fleet and the rules.")
        then, now = by_route(self.base.lines), by_route(draft.lines)
        for name in self.routes:
            if then.get(name) != now.get(name) or name in draft.locked:
                raise RefusedError(
                    f"The offer would change route {name}, as you have since. Undo, or ask again."
                )
        if self._offer is None or self._offer[0] is not draft:
            self._offer = draft, draft.with_routes(self.routes)
        return self._offer[1]


@dataclass(eq=False)
class Adviser:
    """One search at a time, on all the cores but one, which is left for the page."""

    scoreboard: Scoreboard
    named: Callable[[Lines, Lines], Lines]
    announce: Callable[[], None]
    current: Advice | None = None
    _asked: int = 0

    def prepare(self, draft: Draft) -> None:
        """Search for a moment, so that the first request finds the city set up and the kernels loaded."""
        if draft.lines and not self._asked:
            others = by_route(draft.lines).keys() - {draft.lines[0].name}
            problem = self.scoreboard.scorer.problem_for(draft)
            improve_lines(problem, self.scoreboard.timed_lines(draft), keep=others, time_limit=0.01)

    def ask(self, scenario: Scenario, task: Task, route: str | None = None) -> Advice:
        if self.current and self.current.running:
            raise RefusedError("The optimiser is still at work. Stop it, or wait for it.")
        if route in scenario.draft.locked:
            raise RefusedError(f"Route {route} is locked. Unlock it first.")
        self._asked += 1
        advice = self.current = Advice(self._asked, scenario.id, scenario.draft, task, route)
        Thread(target=self._work, args=(advice,), daemon=True).start()
        return advice

    def stop(self) -> None:
        """End the search early. The best so far is offered."""
        if self.current and self.current.running:
            self.current.stopping.set()

    def dismiss(self) -> None:
        self.stop()
        self.current = None

    def _work(self, advice: Advice) -> None:
        try:
            advice.routes = self._changed_routes(advice, self._search(advice))
        except KeyboardInterrupt:  # how a search says that it was stopped before it had anything
            advice.routes = {}
        except Exception as error:
            advice.failure = explain(error)
        self.announce()

    def _search(self, advice: Advice) -> Lines:
        def tell(progress: Progress) -> None:
            shown, advice.progress = advice.progress, progress
            if _rough(shown) != _rough(progress):
                self.announce()

        problem, task = self.scoreboard.scorer.problem_for(advice.base), advice.task
        lines = self.scoreboard.timed_lines(advice.base)  # timing a large city's again would take seconds
        options: dict[str, Any] = {
            "time_limit": task.seconds,
            "seed": advice.number,  # so that asking again tries other ideas
            "workers": max(1, usable_cores() - 1),
            "progress": tell,
            "stop": advice.stopping.is_set,
        }
        if not lines:
            return plan(problem, **options).lines
        limits: dict[str, Any] = {"max_changes": task.max_changes, "frequencies_only": task.frequencies_only}
        found = improve_lines(problem, lines, keep=sorted(advice.kept), **limits, **options)
        originals = dict(zip(lines, advice.base.lines, strict=True))
        return tuple(originals.get(line, line) for line in found)

    def _changed_routes(self, advice: Advice, found: Lines) -> dict[str, Lines]:
        """A route keeps its colour, and one that is new gets a name and a colour."""
        if advice.route and all(line.name != advice.route for line in found):  # however far it has moved
            found = tuple(replace(line, name=advice.route) if not line.name else line for line in found)
        colours = {line.name: line.colour for line in advice.base.lines}
        found = tuple(replace(line, colour=colours.get(line.name, "")) for line in found)
        found = self.named(found, advice.base.lines)
        routes = by_route(found)
        changes = route_changes(self.scoreboard.scorer.source, advice.base.lines, found)
        return {change.name: routes.get(change.name, ()) for change in changes}


def _rough(progress: Progress) -> tuple[str, int]:
    return progress.stage, round(_PROGRESS_STEPS * (progress.share or 0))
