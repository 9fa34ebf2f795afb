"""Gathers what the report's templates show."""

from datetime import date
from importlib.metadata import version
from typing import Any

from geotrans.exporters.bus_routes import name_order, plan_routes, todays_routes
from geotrans.exporters.figures import curve_axes, figures
from geotrans.exporters.flows import busiest_zone
from geotrans.exporters.key_figures import key_figures
from geotrans.exporters.report import maps, plots, tables
from geotrans.exporters.report.ground import Ground
from geotrans.exporters.report.sheets import route_sheets
from geotrans.exporters.report.week import Weeks
from geotrans.exporters.route_table import route_table
from geotrans.exporters.settings import settings_in_words
from geotrans.exporters.summary import describe, notes_of, warnings_of
from geotrans.exporters.verdict import Verdict, changes_nothing, changes_of, verdict_on
from geotrans.model import Plan, Provenance
from geotrans.model.changes import Changes, StopChange

# The first page has room for so many lines of verdict and warnings, each of about so many characters.
_FIRST_PAGE_LINES = 25
_HEADLINE_CHARACTERS, _VERDICT_CHARACTERS, _WARNING_CHARACTERS = 58, 85, 105


def report_content(plan: Plan) -> dict[str, Any]:
    problem, changes, ground = plan.problem, changes_of(plan), Ground(plan)
    routes = plan_routes(plan)
    weeks = (
        Weeks(problem.timetable, plan.timetable, problem.day) if plan.timetable and problem.is_city else None
    )
    sheets = route_sheets(ground, routes, todays_routes(plan), weeks)
    verdict = verdict_on(plan)
    first, further = _for_first_page(verdict, [*map(_broken, plan.metrics.faults), *warnings_of(plan)])
    return {
        "plan": plan,
        "problem": problem,
        "about": describe(problem) | {"version": version("geotrans"), "day": _day(problem.provenance)},
        "verdict": verdict,
        "key_figures": key_figures(plan),
        "warnings": first,
        "further_warnings": further,
        "figure_rows": list(tables.figure_rows(plan)),
        "range_bars": plots.range_bars(plan),
        "cost_rows": list(tables.cost_rows(plan.cost)) if plan.cost else [],
        "days": [day for day in weeks.of_buses() if day.has_trips] if weeks else [],
        "curve": [(key, figures(plan)[key]) for key in curve_axes(plan) if key in figures(plan)],
        "ground": ground,
        "route_plate": maps.route_plate(ground, routes),
        "overview": maps.overview(ground, routes),
        "frequency_plates": maps.frequency_plates(ground) if problem.is_city else [],
        "routes": routes,
        "changes": changes,
        "changed": _changed(ground, changes) if changes and not changes_nothing(changes) else None,
        "reach": _reach(ground),
        "groups": plan.appraisal.groups if plan.appraisal else (),
        "sheets": sheets,
        "kept": _kept(plan, changes),
        "settings": settings_in_words(plan),
        "notes": notes_of(plan),
    }


def _broken(fault: str) -> str:
    return f"The plan breaks a rule: {fault}."


def _for_first_page(verdict: Verdict, warnings: list[str]) -> tuple[list[str], list[str]]:
    """Those that fit it, and the rest."""
    parts = verdict.gain, verdict.losers, verdict.cost, verdict.changes
    lines = 1.6 * (len(verdict.headline) // _HEADLINE_CHARACTERS)
    lines += sum(1 + len(part) // _VERDICT_CHARACTERS for part in parts)
    for count, warning in enumerate(warnings):
        lines += 1.25 + len(warning) // _WARNING_CHARACTERS
        if lines > _FIRST_PAGE_LINES:
            return warnings[:count], warnings[count:]
    return warnings, []


def _day(source: Provenance) -> str:
    if not source.date:
        return "a weekday"
    day = date.fromisoformat(source.date)
    return f"{day:%A} {day.day} {day:%B %Y}"


def _changed(ground: Ground, changes: Changes) -> dict[str, Any]:
    appraisal = ground.plan.appraisal
    assert appraisal is not None
    losing, gaining = maps.winner_plates(ground, appraisal, changes)
    return {
        "plate": maps.change_plate(ground, appraisal, changes),
        "coverage_plate": maps.coverage_plate(ground, appraisal),
        "losing_plate": losing,
        "gaining_plate": gaining,
        "routes": sorted(changes.routes, key=lambda route: name_order(route.name)),
        "lost_stops": _furthest_of_each_name([stop for stop in changes.stops if stop.status == "lost"]),
        "stops_to_build": [stop for stop in changes.stops if stop.to_build],
    }


def _furthest_of_each_name(stops: list[StopChange]) -> list[StopChange]:
    """Platforms that face each other count once. Those with the longest way to a bus come first."""
    named: dict[str, StopChange] = {}
    for stop in sorted(stops, key=lambda stop: -(stop.nearest_metres or 0)):
        named.setdefault(stop.name or stop.id, stop)
    return list(named.values())


def _reach(ground: Ground) -> dict[str, Any] | None:
    plan, appraisal = ground.plan, ground.plan.appraisal
    if appraisal is None:
        return None
    origin = busiest_zone(plan.problem.demand)
    accesses = (
        {"Today": appraisal.today, "Plan": appraisal.plan} if appraisal.today else {"Plan": appraisal.plan}
    )
    return {
        "name": appraisal.zone_names[origin],
        "plate": maps.reach_plate(ground, accesses, origin),
        "rows": list(tables.reach_rows(plan, appraisal.today, appraisal.plan, origin)),
    }


def _kept(plan: Plan, changes: Changes | None) -> dict[str, list[str]]:
    """The names of the services that were left alone, by the reason."""
    changed = {route.today_route for route in changes.routes if route.status != "kept"} if changes else set()
    kept: dict[str, list[str]] = {}
    for route in sorted(route_table(plan.problem), key=lambda route: name_order(route.name)):
        if route.kept_because and route.id not in changed:
            reason = route.kept_because.partition(" (")[0]
            kept.setdefault(reason, []).append(route.name or route.long_name or route.id)
    return kept
