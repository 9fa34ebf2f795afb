"""The limits on a city's redesign: a last check of the whole week, and a front of what they cost."""

from collections.abc import Iterator
from dataclasses import replace

from geotrans.algorithms.anneal.redesign.limits import DEFAULTS, limit_of
from geotrans.api.completing import complete_in_time
from geotrans.api.finishing import Setup
from geotrans.api.searching import Method, Searcher, is_todays
from geotrans.errors import InfeasibleError, InputError
from geotrans.model import Plan, Rules
from geotrans.wording import Caution, counted

_FEW_CHANGES = 0.25  # of today's routes
_LOOSER = 2.5  # times the limits
_LOOSER_RIDER_LOSS = 5.0  # percent
_SHORTEST_SHARE = 0.5  # of a plan's time and iterations, for each point of a front but the main one


def best_within_limits(searcher: Searcher, setup: Setup, method: Method) -> Plan:
    """The first of the search's networks whose whole week is no worse than today's, and within the limits.

    The search checked each on a draft of the design period, which the week seldom has to depart from.
    """
    first = None
    for found in searcher.candidates(setup, method):
        plan = complete_in_time(found, searcher.watch)
        first = first or plan
        if not _falls_short(plan) or searcher.watch.stopped():
            return plan if plan is first else replace(plan, notes=(*plan.notes, *_on_giving_up(plan)))
    assert first
    return first


def _falls_short(plan: Plan) -> bool:
    if not (changes := plan.appraisal and plan.appraisal.changes) or is_todays(plan.problem, plan.lines):
        return False
    figures = {
        "max_losing_stop": changes.residents_losing_stop,
        "max_losing_time": changes.trips_losing_5_minutes,
        "max_rider_loss": -changes.served_generalised_gain,
    }
    bounds = ((value, limit_of(plan.problem.rules, name)) for name, value in figures.items())
    broken = any(bound is not None and value > bound + 1e-9 for value, bound in bounds)
    return broken or changes.generalised_gain < 0 or bool(plan.metrics.faults)


def _on_giving_up(plan: Plan) -> Iterator[str]:
    if is_todays(plan.problem, plan.lines):
        yield Caution(
            "No network that was found kept to the limits through a whole week, so the plan is today's."
        )


def front_of_change(searcher: Searcher, setup: Setup, method: Method) -> Plan:
    """The plan within the limits, holding the others from no change to a blank sheet."""
    if not setup.problem.today:
        raise InputError("--objective change needs today's network to change from. Give it with --gtfs.")
    steps, options, plans = _steps(setup), method.options, dict[str, Plan]()
    main = next(iter(steps))
    for place, (title, rules) in enumerate(steps.items()):
        searcher.watch.enter(title.lower(), place, len(steps))
        share = 1 if title == main else _SHORTEST_SHARE
        shortened = replace(
            options,
            time_limit=options.time_limit and share * options.time_limit,
            iterations=options.iterations and max(1, round(share * options.iterations)),
        )
        start = setup.start or (setup.problem.today if rules.max_changes is not None else ())
        try:
            found = best_within_limits(
                searcher,
                replace(setup.under(rules), start=start),
                replace(method, options=shortened),
            )
            plans[title] = _with_losers(replace(found, title=title))
        except (InfeasibleError, KeyboardInterrupt):
            if title == main:
                raise
        if searcher.watch.stopped():
            break
    searcher.watch.enter("", 0, 1)
    front = sorted(plans.values(), key=lambda plan: plan.metrics.trips_losing_5_minutes or 0)
    notes = (*plans[main].notes, *filter(None, map(_in_words, front)))
    return replace(
        plans[main], notes=notes, alternatives=tuple(front), alternatives_vary="trips_losing_5_minutes"
    )


def _steps(setup: Setup) -> dict[str, Rules]:
    """By title, the user's own first."""
    rules, routes = setup.problem.rules, len({line.name for line in setup.problem.today})
    few, limits = max(1, round(_FEW_CHANGES * routes)), {name: limit_of(rules, name) for name in DEFAULTS}
    looser = {name: min(100.0, _LOOSER * bound) for name, bound in limits.items() if bound}
    looser["min_hub_service"] = (limits["min_hub_service"] or 0) / _LOOSER
    looser["max_rider_loss"] = max(_LOOSER_RIDER_LOSS, looser.get("max_rider_loss", 0))
    unbound = replace(rules, max_changes=None, coverage=None)
    return {
        "Within the limits": rules,
        "No change": replace(rules, max_changes=0),
        f"At most {counted(few, 'route')} changed": replace(rules, max_changes=few),
        "Looser limits": replace(unbound, **looser),  # type: ignore[arg-type]
        "Blank sheet": replace(unbound, blank_sheet=True, **dict.fromkeys(DEFAULTS)),  # type: ignore[arg-type]
    }


def _with_losers(plan: Plan) -> Plan:
    if not (changes := plan.appraisal and plan.appraisal.changes):
        return plan
    metrics = replace(plan.metrics, trips_losing_5_minutes=changes.trips_losing_5_minutes)
    return replace(plan, evaluation=replace(plan.evaluation, metrics=metrics))


def _in_words(plan: Plan) -> str:
    if not (changes := plan.appraisal and plan.appraisal.changes):
        return ""
    return (
        f"{plan.title}: trips gain {changes.generalised_gain:.1f}%, "
        f"{changes.trips_losing_5_minutes:.1f}% of today's take over 5 minutes longer, "
        f"and {changes.residents_losing_stop:.1f}% of residents near a stop lose it."
    )
