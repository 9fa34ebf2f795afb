"""What to say of a redesign's network: which limits gave way, and which rules it cannot meet."""

from collections.abc import Iterator

import numpy as np

from geotrans.algorithms.anneal.redesign import limits as figure
from geotrans.algorithms.anneal.redesign.checking import Checked
from geotrans.algorithms.anneal.redesign.limits import DEFAULTS, Limits, is_given, limit_of
from geotrans.algorithms.anneal.redesign.setup import Setup
from geotrans.core.rules.coverage import served_stops
from geotrans.errors import InfeasibleError
from geotrans.model.options import flag_of
from geotrans.wording import Caution

_SLACK = 1e-6
_LIMITS = {
    figure.LOSING_STOP: ("max_losing_stop", "{:.1f}% of the residents near a stop lose it"),
    figure.LOSING_TIME: ("max_losing_time", "{:.1f}% of today's bus trips take over 5 minutes longer"),
    figure.RIDER_LOSS: ("max_rider_loss", "today's bus trips may get up to {:.1f}% worse"),
    figure.NEW_STOPS: ("max_new_stops", "{:.0f}% of the changed lines' calls are at new stops"),
    figure.HUB_CUT: ("min_hub_service", "a hub or station keeps under its share of today's departures"),
}


def notes_on(setup: Setup, checked: Checked) -> Iterator[str]:
    problem = setup.problem
    if problem.today and checked.lines == problem.today:
        if problem.rules.max_changes != 0:
            yield Caution(
                "No better network than today's was found within the limits, so the plan is today's. "
                "Search for longer with --time-limit, or see what the limits cost with --objective change."
            )
        return
    for broken in _broken_limits(setup, checked):
        yield Caution(f"A default limit gave way to the other rules: {broken}.")
    if (covered := -checked.figures[figure.UNCOVERED]) < (problem.rules.coverage or 0) - _SLACK:
        yield Caution(
            f"Today's coverage gave way to the other rules: the plan covers {covered:.1f}% of residents."
        )
    if (hubs := setup.baseline.hubs.names) and (share := limit_of(setup.scorer.rules, "min_hub_service")):
        names = ", ".join(dict.fromkeys(hubs))
        yield f"Hubs and stations are held to {share:g}% of today's departures: {names}."


def refuse_if_broken(setup: Setup, limits: Limits, checked: Checked) -> None:
    """Where the best network breaks a rule, or a limit that the user set. Too little room is only marked."""
    rules, figures = setup.problem.rules, checked.figures
    over = (figures - limits.bounds > _SLACK) & limits.firm
    stops = setup.problem.network.stops
    missed = np.flatnonzero(stops.required & ~served_stops(setup.problem, checked.lines))
    ends = "" if stops.terminal.all() else ", or let lines end at more stops with `terminal` in --stops"
    wording = {
        figure.BUSES: f"needed {figures[figure.BUSES]:.0f} buses",
        figure.HOURS: f"drove {figures[figure.HOURS]:.1f} hours in each hour (see --bus-hours)",
        figure.UNCOVERED: f"covered {-figures[figure.UNCOVERED]:.1f}% of residents (see --coverage{ends})",
        figure.UNSERVED: f"missed required stop {', '.join(stops.ids[stop] for stop in missed[:5])}",
        figure.ROUTES: "had too few or too many routes within the bounds on each",
    }
    causes = [text for place, text in wording.items() if over[place]]
    causes += [f"broke a limit: {text}" for text in _broken_limits(setup, checked, given=True)]
    if causes:
        own = [f"{flag_of(name)} is {limit_of(rules, name):g}" for name in DEFAULTS if is_given(rules, name)]
        held = [text for text in own if not any(text in cause for cause in causes)]
        where = f", where {' and '.join(held)}" if held else ""
        raise InfeasibleError(
            f"No network was found for {rules.fleet} buses: the best one tried {' and '.join(causes)}"
            f"{where}. Raise --fleet or --max-headway, or loosen the rule named."
        )


def _broken_limits(setup: Setup, checked: Checked, *, given: bool = False) -> Iterator[str]:
    """The defaults, or the user's own."""
    rules = setup.scorer.rules
    for place, (name, text) in _LIMITS.items():
        bound, value = limit_of(rules, name), checked.figures[place]
        if bound is None or is_given(rules, name) != given:
            continue
        if value - (-bound if place == figure.HUB_CUT else bound) > _SLACK:
            yield f"{text.format(value)}, where {flag_of(name)} is {bound:g}"
