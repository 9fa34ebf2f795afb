"""summary.json: a plan's figures, with the rules, assumptions and notes needed to judge them."""

import json
import math
from collections.abc import Mapping
from dataclasses import is_dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from geotrans.exporters.changes_summary import summarise_changes
from geotrans.exporters.line_table import plan_table, today_table
from geotrans.exporters.route_table import route_table
from geotrans.exporters.streets_summary import consolidated_stops, running_times, turn_rows
from geotrans.exporters.validation import summarise_validation
from geotrans.exporters.verdict import verdict_on
from geotrans.model import Plan, Problem

FORMAT_VERSION = 1


def summarise(plan: Plan) -> dict[str, Any]:
    """The contents of summary.json, in types that strict JSON can hold."""
    problem = plan.problem
    summary = {
        "format_version": FORMAT_VERSION,
        "geotrans_version": version("geotrans"),
        "title": plan.title,
        "verdict": verdict_on(plan),
        "plan": plan.metrics,
        "today": plan.today.metrics if plan.today else None,
        "previous": plan.previous,
        "cost": plan.cost,
        "changes": summarise_changes(plan),
        "groups": plan.appraisal.groups if plan.appraisal else (),
        "ranges": {each.figure: each for each in plan.ranges},
        "validation": summarise_validation(problem.demand.validation),
        "running_times": running_times(problem),
        "turns": turn_rows(plan),
        "consolidated_stops": consolidated_stops(plan),
        "search": plan.search,
        "problem": describe(problem),
        "rules": problem.rules,
        "service": problem.operation,
        "assumptions": problem.assumptions,
        "warnings": warnings_of(plan),
        "notes": notes_of(plan),
        "lines": plan_table(plan),
        "today_lines": today_table(plan),
        "today_routes": route_table(problem),
        "alternatives_vary": plan.alternatives_vary,
        "alternatives": [other.metrics for other in plan.alternatives],
    }
    return {key: plain(value) for key, value in summary.items()}


def write_summary(plan: Plan, path: Path) -> None:
    text = json.dumps(summarise(plan), indent=2, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", errors="replace")


def notes_of(plan: Plan) -> list[str]:
    """The plan's notes and then its problem's, each once."""
    return list(dict.fromkeys([*plan.notes, *plan.problem.provenance.notes]))


def warnings_of(plan: Plan) -> list[str]:
    """What could change the decision: the plan's warnings and then its problem's, each once."""
    return list(dict.fromkeys([*plan.warnings, *plan.problem.provenance.warnings]))


def plain(value: Any) -> Any:
    """A value as JSON holds it. What is not finite becomes None, and what is unknown its text."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if is_dataclass(value):
        return plain(vars(value))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return str(value)


def describe(problem: Problem) -> dict[str, Any]:
    """What a problem is and where it came from."""
    source = problem.provenance
    return {
        "name": problem.name,
        "kind": "city" if problem.is_city else "benchmark",
        "stops": len(problem.network.stops),
        "zones": len(problem.demand.zones),
        "trips_per_hour": problem.demand.trips.sum(),
        "demand_modelled": problem.demand.modelled,
        "demand_follows_service": problem.demand.follows_service,
        "crs": problem.network.crs,
        "date": source.date,
        "period": source.period if problem.is_city else None,
        "files": [Path(file).name for file in source.files],
        "credits": source.credits,
    }
