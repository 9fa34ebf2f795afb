"""Times the editor as a planner meets it: by the clock, through its server, on today's network or a plan."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from geotrans.api.evaluating import evaluate
from geotrans.benchmarking.editor_client import EditorClient, Json
from geotrans.editor.drafts import Lines, draft_of
from geotrans.editor.serving import serving
from geotrans.exporters.geopackage import write_plan_package, write_problem
from geotrans.exporters.webmap.plane import MERCATOR
from geotrans.model import Plan, Problem
from geotrans.projection import project

_MOVES, _METRES_A_MOVE = 8, 75.0


class EditorSeconds(NamedTuple):
    drag: float  # from a move of the pointer to its street path: the slowest but for one in twenty
    drag_in_search: float  # the same while the optimiser runs
    quick_figures: float  # from sending an edit; this and the rest are medians
    evaluate: float  # the same network, with everything compiled and today's figures at hand
    improve_route: float


def editor_seconds(source: Problem | Plan, routes: int = 5) -> EditorSeconds:
    """Drag some routes aside, in a copy of the city, and ask for each to be improved.

    They are today's routes or, where there are none, the plan's.
    """
    problem = source.problem if isinstance(source, Plan) else source
    plan = source if isinstance(source, Plan) and not problem.today else None
    lines = draft_of(problem, plan.lines if plan else problem.today).lines
    drags = list(_drags(problem, lines, routes))
    with TemporaryDirectory(prefix="geotrans-") as folder:
        if plan:
            write_plan_package(plan, Path(folder, "plan.gpkg"))
        else:
            write_problem(problem, Path(folder, "plan.gpkg"))
        with serving(Path(folder)) as address:
            client = EditorClient(address)
            client.settled_score()
            drag = _drag_seconds(client, drags)
            quick = median(_edit_seconds(client, moves) for moves in drags)
            _improve_seconds(client, 0)  # compiles the search
            improve = median(_improve_seconds(client, moves[0]["line"]) for moves in drags)
            client.act("advise", task="rest")
            client.wait(lambda state: state["advice"].get("share") or state["advice"]["status"] != "running")
            busy = _drag_seconds(client, drags)
            client.act("stop")
            client.finished_advice()
    edited = [replace(lines[0], headway_minutes=2 * (lines[0].headway_minutes or 1)), *lines[1:]]
    whole = min(_seconds(partial(evaluate, problem, edited)) for _ in range(2))
    return EditorSeconds(drag, busy, quick, whole, improve)


def _drags(problem: Problem, lines: Lines, count: int) -> Iterator[list[Json]]:
    """For some lines, the moves of a hand that takes one by its middle and pulls it sideways."""
    xy = project(problem.network.stops.xy, problem.network.crs, MERCATOR)
    for position in np.unique(np.linspace(0, len(lines) - 1, count).astype(int)).tolist():
        stops = lines[position].stops
        before, held = xy[stops[len(stops) // 2 - 1]] @ [1, 1j], xy[stops[len(stops) // 2]] @ [1, 1j]
        step = 1j * _METRES_A_MOVE * np.exp(1j * np.angle(held - before))
        points = [{"x": at.real, "y": at.imag, "slack": 60} for at in held + step * np.arange(_MOVES + 1)]
        yield [{"kind": "reroute", "line": position, "held": points[0], "to": to} for to in points[1:]]


def _drag_seconds(client: EditorClient, drags: list[list[Json]]) -> float:
    times = [_seconds(partial(client.post, "preview", edit=move)) for moves in drags for move in moves]
    return float(np.percentile(times, 95))


def _edit_seconds(client: EditorClient, moves: list[Json]) -> float:
    """The longest drag that is possible, or else a new headway."""
    possible = (move for move in moves[::-1] if "paths" in client.post("preview", edit=move))
    edit = next(possible, {"kind": "service", "line": moves[0]["line"], "headway": 17})
    began = time.perf_counter()
    client.act("edit", edit=edit)
    client.wait(lambda state: state["scenario"]["score"])
    seconds = time.perf_counter() - began
    client.settled_score()
    return seconds


def _improve_seconds(client: EditorClient, line: int) -> float:
    began = time.perf_counter()
    client.act("advise", task="route", line=line)
    advice = client.finished_advice()
    seconds = time.perf_counter() - began
    if advice["status"] == "ready":
        client.settled_score("advice")  # which would slow what is timed next
    client.act("reject")
    return seconds


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began
