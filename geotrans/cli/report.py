"""A plan, or several route sets, as short tables."""

import json
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import geotrans
from geotrans.cli.terminal import figure, print_table, say
from geotrans.cli.verdict import print_verdict
from geotrans.model import Plan, Problem

_MOST_ROWS = 25

# Each: the key in the summary, its label, and its decimals.
Column = tuple[str, str, int]
_BENCHMARK_FIGURES = (
    ("att", "ATT", 4),
    ("d0", "d0 %", 2),
    ("d1", "d1 %", 2),
    ("d2", "d2 %", 2),
    ("dun", "dun %", 2),
    ("total_route_time", "route time", 1),
    ("routes", "routes", 0),
    ("fleet", "buses", 1),
    ("max_load_factor", "highest load factor", 2),
)
_CITY_FIGURES = (
    ("timetable_generalised_minutes", "perceived minutes, by timetable", 2),
    ("timetable_minutes", "clock minutes, by timetable", 2),
    ("generalised_minutes", "perceived minutes, by headways", 2),
    ("door_to_door_minutes", "minutes door to door, by headways", 2),
    ("walk_minutes", "  walking", 2),
    ("wait_minutes", "  waiting", 2),
    ("ride_minutes", "  riding", 2),
    ("transfer_penalty_minutes", "  transfer penalty", 2),
    ("bus_trips", "bus trips an hour", 0),
    ("unserved", "% of trips no quicker by bus", 1),
    ("coverage", "% of residents near a stop", 1),
    ("frequent_coverage", "% near frequent service", 1),
    ("jobs_within_45_minutes", "jobs within 45 minutes", 0),
    ("routes", "routes", 0),
    ("fleet", "buses, line by line", 1),
    ("peak_vehicles", "buses at the peak, by timetable", 0),
    _BENCHMARK_FIGURES[-1],
)
_LINE_COLUMNS = (
    ("stops", "stops", 0),
    ("route_minutes", "minutes", 0),
    ("buses", "buses", 0),
    ("headway_minutes", "headway", 1),
    ("cycle_minutes", "cycle", 0),
    ("boardings", "boardings", 0),
    ("peak_load", "peak load", 0),
    ("load_factor", "load factor", 2),
)


def print_problem(problem: Problem, path: Path) -> None:
    """What an import holds, and what was dropped, merged and assumed on the way."""
    print_notes(problem.provenance.notes)
    buses = [route for route in problem.routes if route.mode == "bus"]
    counts = {
        "stops": len(problem.network.stops),
        "links": len(problem.network.links),
        "zones": len(problem.demand.zones),
        "trips an hour": problem.demand.trips.sum(),
        "bus routes to redesign": sum(route.redesignable for route in buses),
        "bus routes that are kept": sum(not route.redesignable for route in buses),
        "rail, tram and ferry lines": sum(line.mode != "bus" for line in problem.fixed_lines),
    }
    print_table([problem.name, ""], [[label, figure(count)] for label, count in counts.items() if count])
    print_warnings(problem.provenance.warnings)
    say(f"Written to {path}. Inspect or edit it in QGIS, then run: geotrans plan {path}")


def print_plan(plan: Plan) -> None:
    """Notes, lines, any front and figures. The verdict and the warnings come last, to stay in view."""
    summary = geotrans.summary(plan)
    print_notes([*plan.problem.provenance.notes, *plan.notes])
    _print_lines(summary["lines"])
    if points := summary["alternatives"]:
        step, columns = math.ceil(len(points) / _MOST_ROWS), _headline_figures(plan)
        rows = [_cells(metrics, columns) for metrics in points[:-1:step] + points[-1:]]
        if step > 1:
            say(f"{len(rows)} of the {len(points)} plans:")
        if plan.alternatives_vary == "total_route_time":
            print_table(_labels(columns), rows, text_columns=0)
        else:
            titles = [each.title for each in plan.alternatives[:-1:step] + plan.alternatives[-1:]]
            rows = [[title, *row] for title, row in zip(titles, rows, strict=True)]
            print_table(["plan", *_labels(columns)], rows)
    figures = _CITY_FIGURES if plan.problem.is_city else _BENCHMARK_FIGURES
    rows = [_compared(summary, *column) for column in figures if summary["plan"][column[0]] is not None]
    print_table([plan.problem.name, "today", "before", "plan", "change"], rows)
    if search := plan.search:
        say(
            f"{search.algorithm} scored {search.evaluations:,} networks in {search.seconds:.1f} s "
            f"(seed {search.seed}, {search.workers} worker{'s' * (search.workers > 1)})."
        )
        say()
    print_verdict(summary["verdict"] if plan.problem.is_city else {}, summary["warnings"])


def print_folder(folder: Path, *, is_city: bool) -> None:
    """Where the plan lies, and what to do with it."""
    if (folder / "map.html").exists():
        pages = "report.html or map.html" if (folder / "report.html").exists() else "map.html"
        say(f"Written to {folder}. Open {pages} in a browser, or plan.gpkg in QGIS.")
        if is_city:
            say(f"To change it by hand, run: geotrans edit {folder}")
    else:
        say(f"Written to {folder}, but for the map. Draw it with: geotrans evaluate SOURCE ROUTES -o DIR")


def print_route_sets(plans: Sequence[Plan]) -> None:
    """One set in full, or a row for each of several. Then their faults."""
    if len(plans) == 1:
        print_plan(plans[0])
    else:
        print_notes(note for plan in plans for note in (*plan.problem.provenance.notes, *plan.notes))
        columns = _headline_figures(plans[0])
        rows = [[plan.title, *_cells(vars(plan.metrics), columns)] for plan in plans]
        print_table(["route set", *_labels(columns)], rows)
        warnings = (each for plan in plans for each in (*plan.warnings, *plan.problem.provenance.warnings))
        print_warnings(dict.fromkeys(warnings))
    for plan in plans:
        for fault in plan.metrics.faults:
            say(f"fault: {plan.title}: {fault}" if len(plans) > 1 else f"fault: {fault}")


def print_route_sets_as_json(plans: Sequence[Plan]) -> None:
    """A list with the figures of each set."""
    others = ("title", "previous", "warnings", "notes")
    print_json([each["plan"] | {key: each[key] for key in others} for each in map(geotrans.summary, plans)])


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, default=str), flush=True)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


def print_notes(notes: Iterable[str]) -> None:
    distinct = dict.fromkeys(notes)
    for note in distinct:
        say(f"note: {note}")
    if distinct:
        say()


def _headline_figures(plan: Plan) -> Sequence[Column]:
    if not plan.problem.is_city:
        return _BENCHMARK_FIGURES
    timetabled = all(each.metrics.peak_vehicles for each in plan.alternatives)
    return (
        ("timetable_generalised_minutes", "perceived", 2),
        ("door_to_door_minutes", "door to door", 2),
        ("coverage", "coverage %", 1),
        ("trips_losing_5_minutes", "losers %", 1),
        *_BENCHMARK_FIGURES[-4:-2],
        ("peak_vehicles" if timetabled else "fleet", "buses", 0),
        _BENCHMARK_FIGURES[-1],
    )


def _labels(columns: Sequence[Column]) -> list[str]:
    return [label for _, label, _ in columns]


def _cells(record: dict[str, Any], columns: Sequence[Column]) -> list[str]:
    return [figure(record[key], decimals) for key, _, decimals in columns]


def _compared(summary: dict[str, Any], key: str, label: str, decimals: int) -> list[str]:
    """A figure today, before an edit and now, with its change from the later of the first two."""
    today, before, now = (summary[which] and summary[which][key] for which in ("today", "previous", "plan"))
    base = before if summary["previous"] else today
    change = "" if base is None else f"{now - base:+z,.{decimals}f}"
    return [label, *(figure(value, decimals) for value in (today, before, now)), change]


def _print_lines(lines: list[dict[str, Any]]) -> None:
    if len(lines) > _MOST_ROWS:
        say(f"The {_MOST_ROWS} busiest of {len(lines)} lines:")
        lines = sorted(lines, key=lambda line: -line["boardings"])[:_MOST_ROWS]
    fractions = any((line["buses"] or 0) % 1 for line in lines)  # a timetable's lines share buses
    columns = [
        (key, label, 1 if key == "buses" and fractions else places) for key, label, places in _LINE_COLUMNS
    ]
    rows = [
        [line["name"], line["long_name"], *_cells(line | {"stops": len(line["stops"])}, columns)]
        for line in lines
    ]
    print_table(["line", "route", *_labels(columns)], rows, text_columns=2)
