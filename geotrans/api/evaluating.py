"""`evaluate`: score routes that were designed elsewhere, or edited by hand."""

from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from geotrans.api.cautions import cautions
from geotrans.api.completing import complete, with_service
from geotrans.api.config import FilePath, gather
from geotrans.api.exporting import check_output, write_output
from geotrans.api.finishing import Setup, evaluate_today, finish, number_lines
from geotrans.api.keywords import EvaluateKeywords
from geotrans.api.loading import check_problem, with_inputs
from geotrans.api.options import EVALUATE, build
from geotrans.api.planning import with_suggested_fleet
from geotrans.api.progress import Watch
from geotrans.api.routes import read_routes
from geotrans.api.rules import rules_for_given_lines, with_todays_fleet
from geotrans.api.settings import OutputOptions
from geotrans.api.signatures import with_keywords
from geotrans.core.evaluation import evaluate_lines
from geotrans.editing.kept import without_keeping
from geotrans.errors import InputError
from geotrans.model import Metrics, Plan, Problem, RouteSet


@with_keywords(EVALUATE)
def evaluate(
    problem: Problem, lines: Any, *, config: FilePath | None = None, **options: Unpack[EvaluateKeywords]
) -> list[Plan]:
    """Score routes exactly, and return a plan for each route set, with its faults in `metrics.faults`.

    `lines` is the path of route text, a line layer or a GTFS feed; or a GeoDataFrame, a fiona collection, a
    plan, a list of lines or a list of lists of stop ids. With `output=DIR`, the first set is exported.
    """
    check_problem(problem)
    values = gather(EVALUATE, options, config)
    if len(values.get("fleet", ())) > 1:
        raise InputError("evaluate takes one --fleet. For several, use plan with --frequencies-only.")
    # A config file's output is the folder of its plans, which scoring must not replace.
    output = build(OutputOptions, values | {"output": options.get("output")})
    problem = with_inputs(replace(problem, rules=rules_for_given_lines(problem, values)), [config, lines])
    problem = with_service(problem, values)
    check_output(output, problem)
    route_sets = read_routes(lines, problem)
    problem = without_keeping(
        problem, route_sets[0].replaces, f"since {route_sets[0].title} changes or drops them"
    )
    setup = Setup(problem, today=evaluate_today(problem))
    plans = [_score(setup, route_set) for route_set in route_sets]
    plans[0] = replace(plans[0], previous=_before_editing(setup, lines))
    if output.output is not None and len(plans) > 1:
        note = f'Of the {len(plans)} route sets, the first, "{plans[0].title}", was exported.'
        plans[0] = replace(plans[0], notes=(*plans[0].notes, note))
    write_output(plans[0], output, Watch())
    return plans


def _score(setup: Setup, routes: RouteSet) -> Plan:
    problem, today, notes = setup.problem, setup.today, list(routes.notes)
    untimed = any(line.headway_minutes is None for line in routes.lines)
    if untimed and problem.is_city:
        rules = with_todays_fleet(problem.rules, today.metrics if today else None, notes)
        setup = with_suggested_fleet(setup.under(rules), notes)
    if untimed and setup.problem.rules.fleet is not None:
        notes.append(
            f"The routes came without headways, so {setup.problem.rules.fleet} buses were shared out."
        )
        scored = finish(setup, routes.lines)
    else:
        lines = number_lines(problem, routes.lines)
        scored = Plan(
            problem, lines, evaluate_lines(problem, lines, today), today, timetable=routes.timetable
        )
    scored = complete(scored, adjust=untimed)
    metrics = replace(scored.metrics, faults=routes.faults + scored.metrics.faults)
    return replace(
        scored,
        evaluation=replace(scored.evaluation, metrics=metrics),
        title=routes.title,
        notes=(*notes, *scored.notes, *cautions(problem)),
    )


def _before_editing(setup: Setup, routes: Any) -> Metrics | None:
    """The figures of a GeoPackage's lines as geotrans wrote them, by the same method as the edited ones."""
    if not isinstance(routes, str | Path) or Path(routes).suffix.casefold() != ".gpkg":
        return None
    from geotrans.loaders.geopackage import is_ours, read_lines

    if not is_ours(Path(routes)):
        return None
    return _score(setup, read_lines(Path(routes), setup.problem, as_written=True)).metrics
