"""Which layers show a problem, and which a plan."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from geotrans.exporters.flows import zone_gains
from geotrans.exporters.layers.changes import change_tables
from geotrans.exporters.layers.lines import alternatives_table, calling_routes, lines_table, link_loads_table
from geotrans.exporters.layers.places import (
    links_table,
    platforms_table,
    stops_table,
    streets_table,
    water_table,
    zones_table,
)
from geotrans.exporters.layers.table import Table, linestrings
from geotrans.exporters.streets_summary import turn_rows
from geotrans.exporters.summary import describe, plain, summarise, warnings_of
from geotrans.model import Evaluation, Plan, Problem, Ragged
from geotrans.storage import change_layers, schema


def problem_tables(problem: Problem) -> list[Table]:
    """What `geotrans import` shows."""
    settings = {"problem": describe(problem), "rules": problem.rules, "assumptions": problem.assumptions}
    return [
        stops_table(problem.network.stops),
        zones_table(problem.demand),
        *_existing_lines(problem, None, None),
        _summary_table(settings),
        _report_table(problem, problem.provenance.warnings),
    ]


def plan_tables(plan: Plan) -> list[Table]:
    """The results, routes first, since that is the layer which a reader who names none gets."""
    problem, evaluation = plan.problem, plan.evaluation
    minutes: dict[str, Any] = {"plan_minutes": evaluation.zone_minutes}
    if plan.today:
        minutes["today_minutes"] = plan.today.zone_minutes
        minutes["gain_minutes"] = zone_gains(plan)
    return [
        lines_table(schema.ROUTES, problem, plan.lines, evaluation.line_loads),
        stops_table(
            problem.network.stops, routes=calling_routes(plan), boardings_per_hour=evaluation.stop_boardings
        ),
        link_loads_table(plan),
        zones_table(problem.demand, **minutes),
        *_existing_lines(problem, plan.today, evaluation),
        *([alternatives_table(plan)] if plan.alternatives else []),
        *change_tables(plan),
        *([_turns_table(plan)] if plan.turns else []),
        _summary_table(summarise(plan)),
        _report_table(problem, warnings_of(plan), note=plan.notes, fault=plan.metrics.faults),
    ]


def ground_tables(problem: Problem) -> list[Table]:
    """What lies beneath the routes, which only a GeoPackage holds."""
    network = problem.network
    return [
        links_table(network),
        *([platforms_table(network.platforms, network.stops)] if network.platforms else []),
        *([streets_table(network.streets)] if network.streets else []),
        *([water_table(network.streets.water)] if network.streets and len(network.streets.water) else []),
    ]


def _turns_table(plan: Plan) -> Table:
    rows, layer = turn_rows(plan), change_layers.TURNS
    shapes = linestrings(Ragged.of_points([turn.shape for turn in plan.turns]))
    return Table(layer, {name: [row[name] for row in rows] for name in layer.fields}, "LineString", shapes)


def _existing_lines(
    problem: Problem, today: Evaluation | None, planned: Evaluation | None
) -> Iterator[Table]:
    if problem.today:
        yield lines_table(schema.TODAY, problem, problem.today, today.line_loads if today else None)
    if problem.fixed_lines:
        loads = planned.fixed_line_loads if planned else None
        yield lines_table(schema.FIXED_LINES, problem, problem.fixed_lines, loads)


def _summary_table(summary: Mapping[str, Any]) -> Table:
    """The single values of summary.json, a row each."""
    sections = {name: values for name, values in plain(summary).items() if isinstance(values, dict)}
    sections["parameters"] = sections.get("search", {}).get("parameters", {})
    rows = [
        (section, name, *_number_and_text(value))
        for section, values in sections.items()
        for name, value in values.items()
        if value not in (None, []) and name not in ("history", "parameters") and not _is_nested(value)
    ]
    return Table(schema.SUMMARY, dict(zip(schema.SUMMARY.fields, zip(*rows, strict=True), strict=True)))


def _is_nested(value: Any) -> bool:
    return isinstance(value[0] if isinstance(value, list) else value, dict)


def _number_and_text(value: Any) -> tuple[Any, str | None]:
    if isinstance(value, bool):
        return None, "yes" if value else "no"
    if isinstance(value, int | float):
        return value, None
    return None, "; ".join(map(str, value)) if isinstance(value, list) else str(value)


def _report_table(problem: Problem, warnings: Sequence[str], **of_plan: tuple[str, ...]) -> Table:
    kinds = {
        "warning": warnings,
        "input": problem.provenance.notes,
        **of_plan,
        "credit": problem.provenance.credits,
    }
    values = {
        "kind": [kind for kind, texts in kinds.items() for _ in texts],
        "text": [text for texts in kinds.values() for text in texts],
    }
    return Table(schema.REPORT, values)
