"""What a page is sent: the city once, and then the state of what it looks at."""

from collections.abc import Hashable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from geotrans.editing.rerouting import ground
from geotrans.editor.advice import Advice
from geotrans.editor.differences import route_changes
from geotrans.editor.drafts import Draft, Scenario
from geotrans.editor.errors import RefusedError
from geotrans.editor.fields import Fields
from geotrans.editor.figures import against, figure_list
from geotrans.editor.week import fixed_headways, period_rows
from geotrans.editor.workspace import TODAY, Workspace
from geotrans.exporters.colours import PALETTE
from geotrans.exporters.lanes import Courses
from geotrans.exporters.summary import plain
from geotrans.exporters.webmap.content import ground_content
from geotrans.exporters.webmap.drawn_lines import DrawnLines
from geotrans.exporters.webmap.plane import Plane
from geotrans.model import Problem
from geotrans.model.periods import day_type_of

_CHANGED_SINCE_TODAY = {"added": "new", "rerouted": "rerouted", "retimed": "retimed", "shifted": "retimed"}


class View(NamedTuple):
    """Which scenarios a page shows, and what it need not be sent again."""

    scenario: int | None
    beside: int | None
    known: list[Any]  # the keys of networks
    routes: int  # how many it has
    edges: int

    @classmethod
    def of(cls, view: Fields) -> "View":
        scenario, beside, routes, edges = (
            view.whole(key) if view.has(key) else None for key in ("scenario", "beside", "routes", "edges")
        )
        return cls(
            scenario, beside, view.items("known") if view.has("known") else [], routes or 0, edges or 0
        )


@dataclass(eq=False)
class Views:
    workspace: Workspace
    _courses: Courses = field(default_factory=dict)

    def city(self) -> dict[str, Any]:
        problem, platforms = self._problem, ground(self._problem)[1]
        source, links = problem.provenance, problem.network.links
        routes = problem.timetable.routes if problem.timetable else ()
        hours = source.period.replace("-", "\N{EN DASH}")
        on_streets = platforms.stop[(platforms.arc >= 0) & (platforms.replaced_by < 0)]
        return ground_content(problem, Plane(problem.network), outlined=True) | {
            "edges": Plane(problem.network).polylines([]),
            "credits": "; ".join(source.credits),
            "period": " \N{MIDDLE DOT} ".join(filter(None, [hours, source.date])),
            "designHours": f"{day_type_of(problem.day).title()}s, {hours}",
            "busStops": np.union1d(on_streets, links.ends).astype(int).tolist(),
            "terminals": np.flatnonzero(problem.network.stops.terminal).tolist(),
            "keptRoutes": [(each.name, each.kept_because) for each in routes if each.kept_because],
            "figures": [figure._asdict() for figure in figure_list(problem)],
            "periods": period_rows(problem),
            "palette": PALETTE,
        }

    def state(self, view: View) -> dict[str, Any]:
        workspace = self.workspace
        shown: list[Draft] = [workspace.edits.today] if self._problem.today else []
        with workspace.lock:
            scenarios = workspace.scenarios
            scenario = scenarios.get(view.scenario or -1) or scenarios[min(scenarios)]
            advice, export = workspace.adviser.current, workspace.exports.last
            if not advice or advice.running:
                workspace.scoreboard.forget("offer")
            state = {
                "version": workspace.bulletin.version,
                "asked": {"scenario": view.scenario, "beside": view.beside},
                "scenarios": [{"id": each.id, "name": each.name} for each in scenarios.values()],
                "today": shown[0].key if shown else None,
                "baseline": "today" if shown else "the start",
                "beside": self._beside(view.beside, scenario, shown),
                "scenario": self._scenario(scenario, shown),
                "advice": advice and self._advice(advice, shown),
                "export": asdict(export) | {"folder": export.folder and str(export.folder)},
                "notices": workspace.opened.notices,
            }
            return state | self._shapes(view, shown)

    def _scenario(self, scenario: Scenario, shown: list[Draft]) -> dict[str, Any]:
        draft, today = scenario.draft, self._problem.today
        changes = route_changes(self._problem, today, draft.lines) if today else []
        return self._side(scenario.id, draft, shown) | {
            "id": scenario.id,
            "name": scenario.name,
            "revision": scenario.revision,
            "author": self.workspace.authors.get(scenario.id),
            "undo": scenario.to_undo,
            "redo": scenario.to_redo,
            "locked": sorted(draft.locked),
            "fleet": draft.fleet
            or self._problem.rules.fleet
            or self.workspace.scoreboard.scorer.todays_fleet,
            "changed": [(each.name, _CHANGED_SINCE_TODAY.get(each.kind)) for each in changes],
        }

    def _beside(self, number: int | None, scenario: Scenario, shown: list[Draft]) -> dict[str, Any] | None:
        if number == TODAY and self._problem.today:
            name, draft = "Today", self.workspace.edits.today
        elif number is not None and (other := self.workspace.scenarios.get(number)):
            name, draft = other.name, other.draft
        else:
            return None
        changes = self._changes(draft, scenario.draft)
        return self._side(number, draft, shown) | {"id": number, "name": name, "changes": changes}

    def _advice(self, advice: Advice, shown: list[Draft]) -> dict[str, Any]:
        about = {
            "number": advice.number,
            "scenario": advice.scenario,
            "title": advice.title,
            "route": advice.route,
        }
        if advice.running:
            stage, share = advice.progress.stage, advice.progress.share
            doing = f"{stage[:1].upper()}{stage[1:]}\N{HORIZONTAL ELLIPSIS} You can go on editing."
            return about | {
                "status": "running",
                "stage": doing,
                "share": share,
                "stopping": advice.stopping.is_set(),
            }
        draft = self.workspace.scenarios[advice.scenario].draft
        try:
            offer = advice.offer(draft)
        except RefusedError as error:
            return about | {"status": "over", "message": str(error)}
        return (
            about
            | self._side("offer", offer, shown)
            | {"status": "ready", "changes": self._changes(draft, offer)}
        )

    def _side(self, asker: Hashable, draft: Draft, shown: list[Draft]) -> dict[str, Any]:
        shown.append(draft)
        return {"network": draft.key, "score": self._score(asker, draft)}

    def _score(self, asker: Hashable, draft: Draft) -> dict[str, Any] | None:
        """Against today's network or, where there is none, against the plan as it was opened."""
        board, original = self.workspace.scoreboard, self.workspace.opened.original
        start = None if self._problem.today or not original.lines else board.score("start", original)
        if (score := board.score(asker, draft)) is None:
            return None
        before = score.today
        if start and start.stage in (score.stage, "timetable"):
            before = start.quick if score.stage == "quick" else start.reading
        about = {"stage": score.stage, "error": score.error, "faults": score.faults, "lines": score.lines}
        if score.reading is None or score.quick is None:
            return about
        return about | against(score.reading, before) | {"quick": plain(score.quick.values)}

    def _changes(self, before: Draft, after: Draft) -> list[dict[str, str]]:
        return [each._asdict() for each in route_changes(self._problem, before.lines, after.lines)]

    def _shapes(self, view: View, shown: list[Draft]) -> dict[str, Any]:
        """The networks that the page lacks, and the routes and edges that are new since it last asked."""
        drawn, routes, edges = self._drawn, view.routes, view.edges
        networks = {
            each.key: self._lines(each) for each in dict.fromkeys(shown) if each.key not in view.known
        }
        return {
            "networks": networks,
            "routes": {"first": routes, "items": drawn.routes[routes:]},
            "edges": {"first": edges, **Plane(self._problem.network).polylines(drawn.edges.shapes[edges:])},
        }

    def _lines(self, draft: Draft) -> list[dict[str, Any]]:
        packed = self._drawn.pack(draft.lines, self._courses)
        for entry, line in zip(packed, draft.lines, strict=True):
            entry["id"], entry["fixed"] = line.route, fixed_headways(line)
            entry["headway_minutes"], entry["cycle"] = line.headway_minutes, self._problem.cycle_minutes(line)
        return packed

    @cached_property
    def _drawn(self) -> DrawnLines:
        return DrawnLines(self._problem.network)

    @property
    def _problem(self) -> Problem:
        return self.workspace.opened.problem
