"""Settles the rules of a run: the user's, then the problem's own, then defaults from today's network."""

import math
from dataclasses import replace

from geotrans.api.options import RULES, Values, pick
from geotrans.core.frequency.ladder import REGULAR_HEADWAY_MINUTES
from geotrans.errors import InputError, suggest
from geotrans.model import Line, Metrics, Problem, Rules
from geotrans.model.timetable import routes_named
from geotrans.wording import counted

MAX_HEADWAY_MINUTES = 30.0


def given_rules(base: Rules, values: Values) -> Rules:
    """The base with the user's rules in place of its own. Of several fleets, this takes the first."""
    changes = pick(values, RULES)
    if routes := changes.pop("routes", None):
        changes |= {"min_routes": routes[0], "max_routes": routes[-1]}
    if fleets := changes.pop("fleet", None):
        for fleet in fleets:
            Rules(fleet=fleet)
        changes = {"bus_hours": None, **changes, "fleet": fleets[0]}  # the base's went with its own fleet
    return replace(base, **changes)


def rules_for_given_lines(problem: Problem, values: Values) -> Rules:
    """The rules for lines that we did not design. Only the user's own bounds on their shape apply."""
    open_shape = replace(
        problem.rules,
        min_routes=None,
        max_routes=None,
        min_stops=2,
        max_stops=None,
        keep=(),
        max_changes=None,
    )
    return given_rules(open_shape, values)


def benchmark_rules(problem: Problem, values: Values, start: tuple[Line, ...]) -> Rules:
    """The rules of a search on a benchmark, which needs a number of routes."""
    rules = given_rules(problem.rules, values)
    allowed = range(rules.min_routes or 1, (rules.max_routes or 0) + 1)
    if start and "routes" not in values and len(start) not in allowed:
        rules = replace(rules, min_routes=len(start), max_routes=len(start))
    if rules.max_routes is None:
        raise InputError(
            f"{problem.name} is not a benchmark with published rules. "
            "Give the number of routes with --routes, such as --routes 6 or --routes 4-8."
        )
    return rules


def with_todays_fleet(rules: Rules, today: Metrics | None, notes: list[str]) -> Rules:
    """The rules with today's fleet and bus-hours, if they name no fleet and there is a timetable."""
    if rules.fleet is not None or not today or not today.fleet:
        return rules
    fleet, hours = (
        today.peak_vehicles or math.ceil(today.fleet - 1e-9),
        rules.bus_hours or today.bus_hours or None,
    )
    driving = f", driving {hours:.1f} hours in each hour of the period" if hours else ""
    notes.append(
        f"The fleet is today's: {counted(fleet, 'bus', 'buses')}{driving}. Set another with --fleet."
    )
    return replace(rules, fleet=fleet, bus_hours=hours)


def with_todays_coverage(rules: Rules, today: Metrics | None, notes: list[str]) -> Rules:
    """The rules with today's coverage as their floor, if they name none."""
    if rules.coverage is not None or rules.blank_sheet or not today or today.coverage is None:
        return rules
    notes.append(f"Coverage is held at today's {today.coverage:.1f}% or more. Set another with --coverage.")
    return replace(rules, coverage=min(today.coverage, 100.0))


def with_default_headway(rules: Rules, today: tuple[Line, ...], notes: list[str]) -> Rules:
    """The rules with a longest headway, without which unneeded lines starve instead of going."""
    if rules.max_headway is not None:
        return rules
    headways = [round(line.headway_minutes or 0, 6) for line in today]
    regular = [headway for headway in headways if headway <= REGULAR_HEADWAY_MINUTES]
    longest = float(max(MAX_HEADWAY_MINUTES, rules.min_headway or 0, *regular))
    notes.append(f"Lines run at least every {longest:.3g} minutes. Set another limit with --max-headway.")
    return replace(rules, max_headway=longest)


def with_kept_lines(rules: Rules, start: tuple[Line, ...], problem: Problem) -> Rules:
    """The rules with each route in `keep` under the name that its lines have in `start`.

    A route may be given by its id or its long name too. One that is kept anyway needs no rule.
    """
    if (rules.keep or rules.max_changes is not None) and not start:
        raise InputError("--keep and --max-changes need lines to start from. Give --gtfs or --start.")
    known, routes = {line.name for line in start} - {""}, problem.routes

    def lines_named(name: str) -> list[str] | None:
        if name in known:
            return [name]
        found = [
            route for route in routes_named(routes, name) if route.name in known or not route.redesignable
        ]
        return [route.name for route in found if route.name in known] if found else None

    names = []
    for given in rules.keep:
        for name in map(str.strip, given.split(",")) if lines_named(given) is None else [given]:
            if (found := lines_named(name)) is None:
                raise InputError(f'--keep: there is no line "{name}". {suggest(name, known)}')
            names += found
    return replace(rules, keep=tuple(dict.fromkeys(names)))
