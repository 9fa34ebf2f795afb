"""`plan`: design routes and frequencies for a problem."""

from dataclasses import replace
from pathlib import Path
from typing import Unpack

from geotrans.api import rules as settle
from geotrans.api.cautions import cautions
from geotrans.api.completing import complete_in_time, or_as_today, with_service
from geotrans.api.config import FilePath, gather
from geotrans.api.exporting import check_output, write_or_rescue
from geotrans.api.finishing import Setup, evaluate_today, finish, warm_up
from geotrans.api.keywords import PlanKeywords
from geotrans.api.loading import check_problem, with_inputs
from geotrans.api.options import PLAN, Values, build
from geotrans.api.progress import PREPARING, Listener, Stop, Watch
from geotrans.api.redesigning import best_within_limits, front_of_change
from geotrans.api.routes import read_routes
from geotrans.api.searching import CHANGE, Method, Searcher, choose_method, open_pool
from geotrans.api.settings import OutputOptions, SearchOptions
from geotrans.api.signatures import with_keywords
from geotrans.core.frequency.fleet import suggest_fleet
from geotrans.core.rules.hubs import named_hubs
from geotrans.errors import InfeasibleError, InputError
from geotrans.memory import return_free_memory
from geotrans.model import Line, Plan, Problem, Rules
from geotrans.model.operation import Operation


@with_keywords(PLAN)
def plan(
    problem: Problem,
    *,
    config: FilePath | None = None,
    progress: Listener | None = None,
    stop: Stop | None = None,
    **options: Unpack[PlanKeywords],
) -> Plan:
    """Design routes and frequencies.

    The options are the rules, such as `fleet=60` or `routes=(4, 8)`, and those of the search, such as
    `time_limit=60`. They beat those in the TOML file `config`. With `output=DIR`, the folder is checked
    first, holds a checkpoint during the search, and receives the plan.

    `progress` is called as the work goes on. Ctrl-C, or `stop` returning true, ends the search and returns
    the best plan so far. A plan that the fleet cannot carry is returned too, with `metrics.over_capacity`.
    """
    check_problem(problem)
    values = gather(PLAN, options, config, "progress", "stop")
    method, output = check_plan_options(values)
    problem = with_service(with_inputs(problem, [config, method.options.start]), values)
    check_output(output, problem)
    watch, notes = Watch(progress, stop), list[str]()
    watch.tell(PREPARING)
    if method.options.frequencies_only:
        setup = _setup_for_frequencies(problem, values, method, notes)
    else:
        setup = setup_for_search(problem, values, method, notes)
        warm_up(setup)
    return_free_memory()
    with open_pool(method.options) as pool:
        searcher = Searcher(pool, watch, None if output.output is None else Path(output.output))
        fleets = values.get("fleet", ())
        result = (
            _sweep(searcher, setup, method, fleets)
            if len(set(fleets)) > 1
            else _design(searcher, setup, method)
        )
    result = replace(result, notes=(*notes, *result.notes, *cautions(problem)))
    return_free_memory()
    write_or_rescue(result, output, watch)
    return result


def check_plan_options(values: Values) -> tuple[Method, OutputOptions]:
    """Refuse all that is wrong whatever the problem, so that a caller can ask before it loads one."""
    method, output = choose_method(build(SearchOptions, values)), build(OutputOptions, values)
    settle.given_rules(Rules(), values)
    build(Operation, values)
    if method.options.objective in ("pareto", CHANGE) and len(values.get("fleet", ())) > 1:
        kind = "front of change" if method.options.objective == CHANGE else "Pareto front"
        raise InputError(f"A {kind} takes one --fleet. Give one, or choose another --objective.")
    start = method.options.start
    if isinstance(start, str | Path) and not Path(start).exists():
        raise InputError(f"--start: {start} does not exist. Give a file of routes.")
    check_output(output)
    return method, output


def setup_for_search(problem: Problem, values: Values, method: Method, notes: list[str]) -> Setup:
    """The problem under the rules that a search must meet."""
    start = _read_start(problem, method, notes)
    if problem.is_city:
        rules = settle.given_rules(problem.rules, values)
    else:
        rules = settle.benchmark_rules(problem, values, start)
    if rules.keep or rules.max_changes is not None:
        if not method.algorithm.keeps_lines:
            raise InputError(f"{method.options.algorithm} cannot honour --keep or --max-changes. Use anneal.")
        start = start or problem.today
    problem = replace(problem, rules=settle.with_kept_lines(rules, start, problem))
    if problem.provenance.today_is_partial:
        problem = replace(problem, rules=replace(problem.rules, blank_sheet=True))
    named_hubs(problem)
    setup = Setup(problem, start, evaluate_today(problem))
    if not problem.is_city:
        return setup
    today = setup.today.metrics if setup.today and not problem.provenance.today_is_partial else None
    rules = settle.with_todays_coverage(settle.with_todays_fleet(problem.rules, today, notes), today, notes)
    return with_suggested_fleet(setup.under(settle.with_default_headway(rules, problem.today, notes)), notes)


def with_suggested_fleet(setup: Setup, notes: list[str]) -> Setup:
    """The setup with a fleet to suit the demand, if it has none."""
    if setup.problem.rules.fleet is not None:
        return setup
    fleet = suggest_fleet(setup.problem)
    notes.append(f"No fleet was given, so {fleet} buses were chosen to suit the demand. Set it with --fleet.")
    return setup.under(replace(setup.problem.rules, fleet=fleet))


def _setup_for_frequencies(problem: Problem, values: Values, method: Method, notes: list[str]) -> Setup:
    start = _read_start(problem, method, notes) or problem.today
    if not start:
        raise InputError(
            "--frequencies-only needs routes. Give them with --start, or a timetable with --gtfs."
        )
    problem = replace(
        problem, rules=settle.with_kept_lines(settle.rules_for_given_lines(problem, values), start, problem)
    )
    today = evaluate_today(problem)
    rules = settle.with_todays_fleet(problem.rules, today.metrics if today else None, notes)
    if rules.fleet is None:
        raise InputError("--frequencies-only needs the number of buses. Give it with --fleet.")
    return Setup(problem, start, today).under(rules)


def _read_start(problem: Problem, method: Method, notes: list[str]) -> tuple[Line, ...]:
    if (start := method.options.start) is None:
        return ()
    first, *others = read_routes(start, problem)
    if first.faults:
        where = start if isinstance(start, str | Path) else first.title
        raise InputError(f"--start {where}: {'; '.join(first.faults)}. Mend or remove those routes.")
    notes += first.notes
    if others:
        notes.append(f'--start holds {len(others) + 1} route sets. The first, "{first.title}", was used.')
    kept = {route.name for route in problem.routes if route.id in first.replaces}
    return tuple(line for line in first.lines if line.name not in kept)


def _design(searcher: Searcher, setup: Setup, method: Method) -> Plan:
    if method.options.frequencies_only:
        searcher.watch.tell("allotting buses")
        return or_as_today(complete_in_time(finish(setup, setup.start), searcher.watch), setup.start)
    if method.options.objective == CHANGE:
        return front_of_change(searcher, setup, method)
    if setup.problem.is_city and method.redesigns:
        return best_within_limits(searcher, setup, method)
    return complete_in_time(searcher.search(setup, method), searcher.watch)


def _sweep(searcher: Searcher, setup: Setup, method: Method, fleets: tuple[int, ...]) -> Plan:
    """A plan for each fleet. That for the first fleet listed holds the others."""
    plans: list[Plan] = []
    failures: list[str] = []
    fleets = tuple(dict.fromkeys(fleets))
    for place, fleet in enumerate(fleets):
        searcher.watch.enter(f"{fleet} buses", place, len(fleets))
        try:
            found = _design(searcher, setup.under(replace(setup.problem.rules, fleet=fleet)), method)
            plans.append(replace(found, title=f"{fleet} buses"))
        except InfeasibleError as error:
            failures.append(f"No plan for {fleet} buses: {error}")
        except KeyboardInterrupt:
            if not plans:
                raise
            searcher.watch.interrupt()
        if searcher.watch.stopped():
            break
    searcher.watch.enter("", 0, 1)
    if not plans:
        raise InfeasibleError(" ".join(failures))
    main = next((each for each in plans if not each.metrics.faults), plans[0])
    return replace(
        main,
        search=main.search and replace(main.search, interrupted=searcher.watch.stopped()),
        notes=(*main.notes, *failures),
        alternatives=tuple(sorted(plans, key=lambda each: each.problem.rules.fleet or 0)),
        alternatives_vary="fleet",
    )
