"""Short coolings from points of a front, which the operator's and the Pareto search share."""

from functools import cached_property
from typing import NamedTuple

from geotrans.algorithms.anneal.benchmark.front import routes_in
from geotrans.algorithms.anneal.benchmark.route_loop import Goal, anneal, exchange
from geotrans.algorithms.anneal.benchmark.setup import Benchmark, fitting_sweep
from geotrans.algorithms.anneal.temperature import Cooling, forget
from geotrans.algorithms.base import Outcome
from geotrans.core.compiled.random import uniform
from geotrans.core.estimate.route_saving import saving_tables_of
from geotrans.core.graph.route_arrays import copy_routes
from geotrans.core.moves.exchanges import Exchange, exchange_of
from geotrans.core.moves.takeovers import count_calls

_LAST_HEAT = 0.01
_DENSE = 0.3  # with fewer of the stops on a single route, exchanges gain nothing
_EXCHANGES = 300  # in a turn, times the share of such stops beyond that
_EXCHANGES_LIKE_A_TURN = 35  # in the time that they take


class Reheat(NamedTuple):
    """Short coolings from points of the front. No one heat or length suits all, so each draws its own."""

    heat: float  # at most, at the start
    mildest: float  # the least share of that heat
    turns: float  # for each route and stop: from this many to ten times as many
    share: float  # of the run, at most


class Reheating(Benchmark):
    """A search that keeps a front and goes back to its points."""

    @cached_property
    def _exchange(self) -> Exchange:
        return exchange_of(self.search.graph, self.search.bounds)

    def solve(self) -> Outcome:
        self._compile()
        return super().solve()

    def _compile(self) -> None:
        anneal(self.search, Goal(), heat=0.0, turns=0)
        exchange(self.search, self._exchange, Goal(), temperature=0.0, moves=0)

    def _fit_lanes(self) -> None:
        """Change to the lanes that the routes in hand need. Often only the sparsest need wide ones."""
        sweep = fitting_sweep(self.sweeps, self.search.routes)
        if sweep is not self.search.sweep:
            self.search = self.search._replace(sweep=sweep, tables=saving_tables_of(sweep))
            with self.budget.run.clock_stopped():
                self._compile()

    def _reheat(self, step: int, goal: Goal, reheat: Reheat) -> None:
        """Cool one point of the front. The more of its stops have a single route, the more exchanges."""
        copy_routes(routes_in(self.search.front, step), self.search.routes)
        self._fit_lanes()
        search, budget, stops = self.search, self.budget, len(self.search.graph.terminal)
        forget(search.temperature_scale)
        single = count_calls(search.routes, self._exchange.calls) / stops
        exchanges = _EXCHANGES * max(0.0, single - _DENSE)
        cooling = Cooling(reheat.heat * reheat.mildest ** uniform(search.random), _LAST_HEAT)
        work = reheat.turns * 10 ** uniform(search.random) * search.bounds.max_routes * stops
        effort = 1 + exchanges / _EXCHANGES_LIKE_A_TURN  # of a turn with its exchanges
        turns, most_turns, done = work / effort, int(min(work / 10, 100) / effort) + 1, 0
        for progress in budget.until(budget.spent + reheat.share):
            heat = cooling.heat(max(progress, done / turns))
            taken = self._slice(goal, heat, most_turns)
            if moves := int(exchanges * taken):
                temperature = self.parameters.heat * heat * search.temperature_scale.median_rise
                budget.evaluations += exchange(search, self._exchange, goal, temperature, moves)
            if (done := done + taken) >= turns:
                break
