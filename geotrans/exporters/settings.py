"""A plan's assumptions, rules and search in words, for the map and the report."""

from dataclasses import fields
from typing import Any

from geotrans.model import Plan, Problem


def settings_in_words(plan: Plan) -> dict[str, list[tuple[str, str]]]:
    """Under each heading that has any, the descriptions and values."""
    problem = plan.problem
    settings = {
        "Assumptions": _settings(problem.assumptions, _assumed(problem)),
        "Rules": _settings(problem.rules, None),
        "Service and cost": _settings(problem.operation, None),
        "Search": _search(plan),
    }
    return {heading: rows for heading, rows in settings.items() if rows}


def _assumed(problem: Problem) -> tuple[str, ...] | None:
    """The assumptions that bear on this problem: on a benchmark nobody walks."""
    return None if problem.is_city else ("transfer_minutes", "dwell_minutes", "layover_share")


def _settings(options: Any, only: tuple[str, ...] | None) -> list[tuple[str, str]]:
    """The description and the value of each option that is set."""
    rows = []
    for spec in fields(options):
        value = getattr(options, spec.name)
        if value is None or value is False or value in ((), "") or (only and spec.name not in only):
            continue
        rows.append((spec.metadata["help"].split(". ")[0].rstrip("."), _in_words(spec.name, value)))
    return rows


def _in_words(name: str, value: Any) -> str:
    if value is True:
        return "yes"
    if isinstance(value, str):
        return value
    if isinstance(value, tuple | list):
        return ", ".join(value)
    units = {"minutes": " min", "headway": " min", "metres": " m", "kmh": " km/h", "coverage": "%"}
    return f"{round(value, 2):g}{units.get(name.rpartition('_')[2], '')}"


def _search(plan: Plan) -> list[tuple[str, str]]:
    if not (search := plan.search):
        return []
    return [
        ("Algorithm", search.algorithm),
        ("Objective", search.objective),
        ("Seed", str(search.seed)),
        ("Networks tried", f"{search.evaluations:,}"),
        ("Search time", f"{search.seconds:,.1f} s" + (", interrupted" if search.interrupted else "")),
    ]
