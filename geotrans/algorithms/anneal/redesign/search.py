"""One worker's search for a city's riders: sketch a network on headways, then anneal a timetable.

The timetable starts from today's, or from the sketch if that promises more. Today's is the plan unless the
router finds a better one within the limits.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from geotrans.algorithms.anneal.budget import Budget
from geotrans.algorithms.anneal.city.search import CitySearch, default_seconds
from geotrans.algorithms.anneal.city.setup import split_start
from geotrans.algorithms.anneal.parameters import Parameters
from geotrans.algorithms.anneal.redesign.annealing import Annealer
from geotrans.algorithms.anneal.redesign.chain import ITERATIONS_A_CANDIDATE, Chain
from geotrans.algorithms.anneal.redesign.checking import as_today
from geotrans.algorithms.anneal.redesign.setup import Setup
from geotrans.algorithms.anneal.redesign.verdict import notes_on, refuse_if_broken
from geotrans.algorithms.anneal.temperature import Cooling
from geotrans.algorithms.base import Outcome, Run
from geotrans.errors import InfeasibleError
from geotrans.model import Line, Problem

COOLING, BIG_CITY_COOLING, REHEATING = Cooling(0.08, 0.01), Cooling(0.02, 0.005), Cooling(0.02, 0.005)
_SKETCH, _MAIN_SKETCH = 0.12, 0.6  # shares of the run; the second where the sketch is likely to be the start
_TRIAL = 0.05  # for each start
_FIRST_ROUND, _LATER_ROUNDS = (
    0.6,
    (0.8, 1.0),
)  # with no limit given, the shares after which the search may stop
_STILL_GAINING = 0.25  # percent of the trips' cost in a round


def search_riders(problem: Problem, parameters: Parameters, run: Run) -> Outcome:
    budget, rules, may_stop = Budget(run), problem.rules, run.time_limit is None and run.iterations is None
    kept = split_start(problem, run.start)[0]
    given = run.start or problem.today
    is_timed = all(line.headway_minutes for line in given)
    setup = Setup.of(problem, parameters, run.seed, given if is_timed else kept)
    starts = [setup.annealer(setup.start)] if given and is_timed else []
    chain, scale = Chain(setup, budget, parameters.heat), _FIRST_ROUND if may_stop else 1.0
    _keep_fallbacks(chain, starts)
    is_needed = all(each.standing(each.best).breach for each in starts)
    sketcher = _sketcher(setup, parameters, budget, kept, is_only=not starts, is_needed=is_needed)
    _ = setup.baseline.travellers_today  # which compiles the router before the clock starts
    budget.start(default_seconds(problem))
    is_big = setup.baseline.riders.window.is_coarse
    if sketcher:
        is_main = rules.max_changes is None and (is_big or is_needed)
        share = scale * (_MAIN_SKETCH if is_main else _SKETCH)
        lines = sketcher.sketch(share, insist=is_needed).lines
        sketch = setup.sketched([line for line in lines if line not in kept])
        starts += [setup.annealer(sketch)] if rules.max_changes is None and sketch.design.lines else []
    if not starts:
        if run.interrupted():
            raise KeyboardInterrupt
        raise InfeasibleError(
            f"No network was found for {rules.fleet} buses. Raise --fleet, or loosen the rules."
        )
    cooling = BIG_CITY_COOLING if is_big else COOLING
    annealer = _most_promising(chain, starts, cooling, scale, defaults_give_way=is_needed)
    if rules.max_changes != 0 and not setup.drawing.held.issuperset(annealer.now.design.lines):
        chain.cool(annealer, cooling, scale)
        _go_on_while_gaining(chain, annealer, _LATER_ROUNDS if may_stop else ())
    elif not chain.checked:
        chain.check(annealer)
    return _outcome(chain, annealer, sketcher.notes if sketcher and not is_timed else ())


def _keep_fallbacks(chain: Chain, starts: Sequence[Annealer]) -> None:
    """Today's network, and the starting lines if they are others."""
    setup, rules = chain.setup, chain.setup.problem.rules
    is_today = setup.given == setup.problem.today
    if setup.problem.today and (is_today or (not rules.keep and rules.max_changes is None)):
        today = starts[0] if is_today else setup.annealer(setup.todays())
        checked = as_today(setup.baseline, setup.problem.today, today.best)
        today.limits.gaps = (checked.figures - today.best.figures).clip(max=0)
        chain.keep(today, checked)
    if starts and not is_today:
        chain.check(starts[0])


def _sketcher(
    setup: Setup, parameters: Parameters, budget: Budget, kept: list[Line], *, is_only: bool, is_needed: bool
) -> CitySearch | None:
    """The search on headways, with the buses that the hours allow. It ignores `max_changes`.

    It `is_needed` where the starting lines break a rule, and `is_only` where there are none.
    """
    problem, rules = setup.problem, setup.problem.rules
    if rules.max_changes == 0 and not is_only:
        return None
    driving = (rules.bus_hours or math.inf) * (1 + problem.assumptions.layover_share)
    rules = replace(rules, fleet=max(1, int(min(rules.fleet or 1, driving))), max_changes=None)
    if is_needed and rules.coverage == setup.baseline.coverage:  # the default floor may have to give way
        rules = replace(rules, coverage=None)
    start = kept if budget.run.start == problem.today else budget.run.start
    try:
        sketcher = CitySearch.of(replace(problem, rules=rules), parameters, budget, start, setup.hub_needs())
    except InfeasibleError:
        if is_only:
            raise
        return None
    sketcher.reports = is_only
    return sketcher


def _most_promising(
    chain: Chain, starts: Sequence[Annealer], cooling: Cooling, scale: float, *, defaults_give_way: bool
) -> Annealer:
    if len(starts) > 1:
        for annealer in starts:
            chain.anneal(annealer, cooling, (0.4, 0.45), chain.budget.spent + _TRIAL * scale)
    return min(starts, key=lambda start: start.promise(defaults_give_way=defaults_give_way))


def _go_on_while_gaining(chain: Chain, annealer: Annealer, shares: Sequence[float]) -> None:
    for share in shares:
        before = chain.best[0] if chain.checked else None
        annealer.now = annealer.best
        chain.cool(annealer, REHEATING, share, checks=(1.0,))
        if before is None or (before.is_within and before.cost - chain.best[0].cost < _STILL_GAINING):
            return


def _outcome(chain: Chain, annealer: Annealer, notes: tuple[str, ...]) -> Outcome:
    budget, setup = chain.budget, chain.setup
    evaluations = max(1, budget.evaluations - (ITERATIONS_A_CANDIDATE - 1) * chain.candidates)
    if budget.run.interrupted():  # there is no time for a check, so the scan's word stands
        standing = annealer.standing(annealer.best)
        if not standing.breach:
            return Outcome((chain.solution(standing, setup.lines(annealer.best)),), evaluations, notes)
        if not chain.checked or chain.best[0].breach:
            raise KeyboardInterrupt
    standing, checked = chain.best
    refuse_if_broken(setup, annealer.limits, checked)
    others = [pair for pair in chain.checked if pair[0].is_within and pair[1] is not checked]
    solutions = tuple(chain.solution(each, found.lines) for each, found in [(standing, checked), *others])
    return Outcome(solutions, evaluations, (*notes, *notes_on(setup, checked)))
