"""Minimise total route time on a benchmark, with ties going to travel time."""

from contextlib import suppress

from geotrans.algorithms.anneal.benchmark.front import routes_in, steps
from geotrans.algorithms.anneal.benchmark.reheating import Reheat, Reheating
from geotrans.algorithms.anneal.benchmark.route_loop import Goal
from geotrans.algorithms.anneal.benchmark.setup import fitting_sweep, search_from
from geotrans.algorithms.anneal.temperature import Cooling
from geotrans.algorithms.base import Outcome, Solution
from geotrans.core.compiled.random import below, uniform
from geotrans.core.graph.route_arrays import Routes, count_routes, pack, unpack
from geotrans.core.graph.stop_graph import total_minutes
from geotrans.core.moves.connection import connect, connection_of
from geotrans.core.moves.construction import feasible_routes
from geotrans.errors import InfeasibleError

# In mean link times, which are the size of a move's rise here.
_COOLING = Cooling(0.12, 0.03)
_PRICE_STEP = 0.02

_TIE_SHARE = 0.2  # of the run
_TIE_ROOM = 1.5  # mean link times above the least route time
_TIE_REHEAT = Reheat(heat=0.6, mildest=0.1, turns=0.1, share=_TIE_SHARE / 30)


class OperatorSearch(Reheating):
    """One worker's search."""

    def _find(self) -> Outcome:
        self._shorten(1 - _TIE_SHARE)
        self._settle_ties()
        return Outcome((self._shortest(),), self.budget.evaluations)

    def _settle_ties(self) -> None:
        """Look for quicker trips at the same route time, in short coolings from the sparse end."""
        graph, front, random = self.search.graph, self.search.front, self.search.random
        # Equals may be joined only by way of longer sets. The front tells them apart if its bins are exact.
        most_room = _TIE_ROOM * float(graph.minutes.mean()) if front.bin_minutes == 1 else 0.0
        for _ in self.budget.until(1):
            known, room = steps(front), most_room * uniform(random)
            near = known[known <= known[0] + room]
            least = total_minutes(graph, routes_in(front, known[0]))
            price = float(front.envelope[known[0]] / max(least, 1e-9) * 32 ** uniform(random))
            self._reheat(near[below(random, len(near))], Goal(price, least + room + 1e-9), _TIE_REHEAT)

    def _shorten(self, share: float) -> None:
        """Go on from the connected routes of least total time that this share of the run finds."""
        graph, bounds, random = self.search.graph, self.search.bounds, self.search.random
        budget, routes = self.budget, self._fewest_routes()
        search = connection_of(graph, bounds, pack(unpack(routes), count_routes(routes), bounds.max_stops))
        search.tally.best_minutes, link_minutes = total_minutes(graph, routes), float(graph.minutes.mean())
        with budget.run.clock_stopped():
            connect(graph, bounds, search, random, 0.0, 0.0, 0)
        for progress in budget.until(share):
            temperature = self.parameters.heat * link_minutes * _COOLING.heat(progress)
            step, pairs = _PRICE_STEP * link_minutes, budget.turns(500, 50)
            budget.evaluations += connect(graph, bounds, search, random, temperature, step, pairs)
            self._report_shortening(search.best, search.tally.best_minutes)
        with budget.run.clock_stopped():  # routes this sparse may be the first to need wide lanes
            routes = pack(unpack(search.best), bounds.max_routes, bounds.max_stops)
            sweep = fitting_sweep(self.sweeps, routes)
            self.search = search_from(self.problem, budget.run, sweep, random, routes)
            self._compile()

    def _fewest_routes(self) -> Routes:
        """Feasible routes, as few as are allowed and can be found, since every route adds time."""
        search, interrupted = self.search, self.budget.run.interrupted
        for count in range(search.bounds.min_routes, count_routes(search.routes)):
            with suppress(InfeasibleError):
                fewer = search.bounds._replace(max_routes=count)
                return feasible_routes(self.problem, fewer, search.random, (), interrupted)
        return search.routes

    def _shortest(self) -> Solution:
        graph, front = self.search.graph, self.search.front
        routes = routes_in(front, step := steps(front)[0])
        # Travel time is too small a part of this cost to show. It only settles ties between workers.
        return self._solution(routes, total_minutes(graph, routes) + 1e-9 * (front.envelope[step] - 1e4))

    def _report_shortening(self, routes: Routes, minutes: float) -> None:
        self.budget.report(minutes, lambda: self._solution(routes, minutes))

    def _report(self) -> None:
        graph, front = self.search.graph, self.search.front
        self.budget.report(total_minutes(graph, routes_in(front, steps(front)[0])), self._shortest)
