"""The least total route time, with ties going to travel time."""

from typing import NamedTuple

from geotrans.algorithms.anneal.benchmark import Benchmark
from geotrans.algorithms.anneal.exchanging import exchange
from geotrans.algorithms.anneal.front import routes_in, steps
from geotrans.algorithms.anneal.reworking import Goal, anneal
from geotrans.algorithms.anneal.thermometer import Cooling, forget
from geotrans.algorithms.base import Outcome, Solution
from geotrans.core.connection import connect, connection_of
from geotrans.core.construction import feasible_routes
from geotrans.core.exchanges import exchange_of
from geotrans.core.graph import total_minutes
from geotrans.core.pricing import pricing_of
from geotrans.core.random import below, uniform
from geotrans.core.routes import Routes, copy_routes, count_routes, pack, unpack
from geotrans.core.takeovers import count_calls
from geotrans.errors import InfeasibleError

# In mean link times, which are the size of a move's rise here.
_COOLING = Cooling(0.12, 0.03)
_PRICE_STEP = 0.02

_TIE_SHARE = 0.2  # of the run
_TIE_ROOM = 1.5  # mean link times above the least route time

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


_TIE_REHEAT = Reheat(heat=0.6, mildest=0.1, turns=0.1, share=_TIE_SHARE / 30)


class OperatorSearch(Benchmark):
    """One worker's search."""

    def _find(self) -> Outcome:
        self._shorten(1 - _TIE_SHARE)
        self._settle_ties()
        return Outcome((self._shortest(),), self.budget.evaluations)

    def _prepare(self, routes: Routes) -> None:
        super()._prepare(routes)
        self._exchange = exchange_of(self.graph, self.bounds)
        exchange(self.search, self._exchange, Goal(), 0.0, 0)

    def _fit_lanes(self) -> None:
        """Change to the lanes that the routes in hand need. Often only the sparsest need wide ones."""
        sweep = self._sweep_for(self.search.routes)
        if sweep is not self.search.sweep:
            self.search = self.search._replace(sweep=sweep, pricing=pricing_of(sweep))
            with self.budget.run.clock_stopped():  # they may be the first of their kind to be compiled
                anneal(self.search, Goal(), 0.0, 0)
                exchange(self.search, self._exchange, Goal(), 0.0, 0)

    def _settle_ties(self) -> None:
        """Look for quicker trips at the same route time, in short coolings from the sparse end."""
        front, random = self.search.front, self.random
        # Equals may be joined only by way of longer sets. The front tells them apart if its bins are exact.
        most_room = _TIE_ROOM * float(self.graph.minutes.mean()) if front.bin_minutes == 1 else 0.0
        for _ in self.budget.until(1):
            known, room = steps(front), most_room * uniform(random)
            near, least = (
                known[known <= known[0] + room],
                total_minutes(self.graph, routes_in(front, known[0])),
            )
            price = float(front.envelope[known[0]] / max(least, 1e-9) * 32 ** uniform(random))
            self._reheat(near[below(random, len(near))], Goal(price, least + room + 1e-9), _TIE_REHEAT)

    def _reheat(self, step: int, goal: Goal, reheat: Reheat) -> None:
        """Cool one point of the front. The more of its stops have a single route, the more exchanges."""
        copy_routes(routes_in(self.search.front, step), self.search.routes)
        self._fit_lanes()
        search, budget, stops = self.search, self.budget, len(self.graph.terminal)
        forget(search.thermometer)
        single = count_calls(search.routes, self._exchange.calls) / stops
        exchanges = _EXCHANGES * max(0.0, single - _DENSE)
        cooling = Cooling(reheat.heat * reheat.mildest ** uniform(self.random), _LAST_HEAT)
        work = reheat.turns * 10 ** uniform(self.random) * self.bounds.max_routes * stops
        effort = 1 + exchanges / _EXCHANGES_LIKE_A_TURN  # of a turn with its exchanges
        turns, most_turns, done = work / effort, int(min(work / 10, 100) / effort) + 1, 0
        for progress in budget.until(budget.spent + reheat.share):
            heat = cooling.heat(max(progress, done / turns))
            taken = self._slice(goal, heat, most_turns)
            if moves := int(exchanges * taken):
                temperature = self.parameters.heat * heat * search.thermometer[0]
                budget.evaluations += exchange(search, self._exchange, goal, temperature, moves)
            if (done := done + taken) >= turns:
                break

    def _shorten(self, share: float) -> None:
        """Go on from the connected routes of least total time that this share of the run finds."""
        graph, bounds, budget, routes = self.graph, self.bounds, self.budget, self._fewest_routes()
        search = connection_of(graph, bounds, pack(unpack(routes), count_routes(routes), bounds.max_stops))
        search.best_minutes[0], link_minutes = total_minutes(graph, routes), float(graph.minutes.mean())
        with budget.run.clock_stopped():
            connect(graph, bounds, search, self.random, 0.0, 0.0, 0)
        for progress in budget.until(share):
            temperature = self.parameters.heat * link_minutes * _COOLING.heat(progress)
            step, pairs = _PRICE_STEP * link_minutes, budget.turns(500, 50)
            budget.evaluations += connect(graph, bounds, search, self.random, temperature, step, pairs)
            self._report_shortening(search.best, search.best_minutes[0])
        with budget.run.clock_stopped():  # routes this sparse may be the first to need wide lanes
            self._prepare(pack(unpack(search.best), bounds.max_routes, bounds.max_stops))

    def _fewest_routes(self) -> Routes:
        """Feasible routes, as few as are allowed and can be found, since every route adds time."""
        for count in range(self.bounds.min_routes, count_routes(self.search.routes)):
            try:
                fewer = self.bounds._replace(max_routes=count)
                return feasible_routes(self.problem, fewer, self.random, (), self.budget.run.interrupted)
            except InfeasibleError:
                continue
        return self.search.routes

    def _shortest(self) -> Solution:
        front = self.search.front
        routes = routes_in(front, step := steps(front)[0])
        # Travel time is too small a part of this cost to show. It only settles ties between workers.
        return self._solution(routes, total_minutes(self.graph, routes) + 1e-9 * (front.envelope[step] - 1e4))

    def _report_shortening(self, routes: Routes, minutes: float) -> None:
        self.budget.report(minutes, lambda: self._solution(routes, minutes))

    def _report(self) -> None:
        front = self.search.front
        self.budget.report(total_minutes(self.graph, routes_in(front, steps(front)[0])), self._shortest)
