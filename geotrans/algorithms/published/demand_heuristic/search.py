"""The paper's general scheme (section 3.1), from the first routes to the last generation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from geotrans.algorithms.base import Run, Solution
from geotrans.algorithms.published.demand_heuristic.design import (
    CANDIDATE,
    Design,
    assign,
    empty_design,
    gaps,
    least_buses,
    set_buses,
    set_route,
)
from geotrans.algorithms.published.demand_heuristic.neighbours import (
    is_usable,
    take_stock,
    try_route,
    vary_route,
)
from geotrans.algorithms.published.demand_heuristic.parameters import Parameters
from geotrans.algorithms.published.demand_heuristic.selection import find_partners, grow_route
from geotrans.algorithms.published.demand_heuristic.setting import Setting
from geotrans.algorithms.published.demand_heuristic.vehicles import (
    offer_buses,
    regulate,
    share_by_flow,
    vehicle_differences,
)
from geotrans.core.frequency.allotment import Ladder
from geotrans.core.graph.route_arrays import count_routes, route_at, unpack
from geotrans.model import Ints, Problem
from geotrans.model.limited_stops import limited_stop_line

_REPAIR_PATIENCE = 5  # generations that close no gap, before repair gives up
_PROGRESS = 0.98  # of a gap or a shortfall: a generation that leaves more has got nowhere
_NO_ROUTE = np.empty(0, np.int32)


@dataclass(eq=False)
class Search:
    """One worker's design, and the steps that change it."""

    problem: Problem
    parameters: Parameters
    setting: Setting
    run: Run
    design: Design
    generations: int = 0
    evaluations: int = 0

    @property
    def count(self) -> int:
        return count_routes(self.design.routes)

    @property
    def objective(self) -> float:
        return float(self.design.status.objective)

    @property
    def gaps(self) -> float:
        return gaps(self.setting, self.design)

    @property
    def is_feasible(self) -> bool:
        return self.count >= self.setting.bounds.min_routes and not self.gaps

    @property
    def _least_fleet(self) -> int:
        return sum(least_buses(self.setting, self.design, slot) for slot in range(self.count))

    def generate(self, start: Sequence[Ints | list[int]] = ()) -> None:
        """Take the routes to start from or else form new ones, and give them their vehicles."""
        setting, design, bounds = self.setting, self.design, self.setting.bounds
        design.allowances[:] = 0
        for slot in range(self.count):
            set_buses(setting, design, slot, 0)
            set_route(setting, design, slot, _NO_ROUTE)
        for route in (np.array(stops, np.int32) for stops in start):
            fits = self.count < min(bounds.max_routes, setting.fleet) and len(route) <= bounds.max_stops
            if fits and is_usable(setting, design, self.count, route):
                set_route(setting, design, self.count, route)
        wanted = max(self.count, bounds.min_routes) if self.count else setting.route_count
        for slot in range(self.count, wanted):
            if self.run.interrupted():
                raise KeyboardInterrupt
            set_route(setting, design, slot, self.form_route(slot, repair=False))
            if self._least_fleet > setting.fleet and slot >= bounds.min_routes:
                set_route(setting, design, slot, _NO_ROUTE)
            if self.count == slot:
                break
        self._allocate()

    def _allocate(self) -> None:
        if self.count:
            share_by_flow(self.setting, self.design)
            regulate(self.setting, self.design)

    def form_route(self, slot: int, repair: bool) -> Ints:
        """A new route, grown from the pair of stops with the most unmet demand that gives one."""
        setting, design, stops = self.setting, self.design, len(self.setting.trips)
        partners, worths = np.zeros(stops, np.int32), np.zeros(stops)
        find_partners(setting, design, repair, partners, worths)
        for first in np.argsort(-worths, kind="stable")[: np.count_nonzero(worths >= 0)].tolist():
            length = grow_route(setting, design, first, int(partners[first]), repair)
            route = design.drafts.stops[CANDIDATE, :length].copy()
            if is_usable(setting, design, slot, route):
                return route
        return _NO_ROUTE

    def repair(self) -> None:
        """Close the gaps, by the usual moves and by forming routes anew, for as long as that gets on."""
        stalled = 0
        while self.count and (before := self.gaps) and stalled < _REPAIR_PATIENCE:
            if self.run.interrupted():
                raise KeyboardInterrupt
            # A city's gaps are whole districts, which single stops hardly close.
            for slot in reversed(range(self.count if stalled or self.problem.is_city else 0)):
                if self.gaps and not self.run.interrupted():
                    self._reform(slot)
            self._vary_routes(until=lambda: not self.design.status.gaps or self.run.interrupted())
            self._allocate()
            stalled = stalled + 1 if self.gaps > _PROGRESS * before else 0

    def _reform(self, slot: int) -> None:
        setting, design = self.setting, self.design
        former = route_at(design.routes, slot).copy()
        set_route(setting, design, slot, _NO_ROUTE)
        route = self.form_route(slot, repair=True)
        set_route(setting, design, slot, former)
        take_stock(setting, design)
        try_route(setting, design, slot, route)
        self.evaluations += 1

    def improve(self) -> None:
        """Alternate the frequency search with changes to the routes, until a stopping rule holds."""
        parameters, run, stalled = self.parameters, self.run, 0
        self._report()
        while stalled < parameters.patience and not self.is_over:
            short, objective = vehicle_differences(self.setting, self.design), self.objective
            for giver in range(self.count):
                if not run.over(self.generations):
                    self.evaluations += offer_buses(self.setting, self.design, giver)
            self._vary_routes(until=lambda: run.over(self.generations))
            self.generations += 1
            if short:  # until capacity is met, only real progress toward it keeps the search going
                gained = vehicle_differences(self.setting, self.design) < _PROGRESS * short
            else:
                gained = objective - self.objective > parameters.tolerance
            stalled = 0 if gained else stalled + 1
            self._report()

    def make_room(self, peak_loads: Sequence[float]) -> None:
        """Regulate the vehicles again, as if each route had at least this many riders on its busiest hop."""
        setting, design = self.setting, self.design
        for slot, peak in enumerate(peak_loads):
            design.allowances[slot] = max(design.allowances[slot], peak - assign(setting, design, slot))
        regulate(setting, design)
        for giver in range(self.count):
            self.evaluations += offer_buses(setting, design, giver)

    @property
    def is_over(self) -> bool:
        return self.generations >= self.parameters.generations or self.run.over(self.generations)

    def _vary_routes(self, until: Callable[[], bool]) -> None:
        """Vary each route once for each of its stops. The shortest has the first choice of new ones."""
        take_stock(self.setting, self.design)
        for slot in np.argsort(self.design.cycles[: self.count], kind="stable").tolist():
            for _ in range(0 if until() else self.design.routes.lengths[slot]):
                self.evaluations += vary_route(self.setting, self.design, slot)

    def _report(self) -> None:
        share = max(self.run.spent(self.generations), self.generations / max(1, self.parameters.generations))
        self.run.report(share, self.objective, self.solution)

    def solution(self) -> Solution:
        problem, lines = self.problem, []
        for slot, route in enumerate(unpack(self.design.routes)):
            line = problem.network.line(route) if problem.is_city else limited_stop_line(problem, route)
            if problem.rules.fleet is not None:
                buses = int(self.design.buses[slot])
                headway = Ladder(line.cycle_minutes(self.setting.layover_share), problem.rules).headway(buses)
                line = replace(line, buses=buses, headway_minutes=headway)
            lines.append(line)
        return Solution(tuple(lines), self.objective, keeps_frequencies=True)


def compile_kernels(problem: Problem, setting: Setting) -> None:
    """Compile, or load from the cache, what a search calls, so that its clock times the search alone."""
    setting = setting._replace(route_count=1)
    search = Search(problem, Parameters(generations=1), setting, Run(seed=0), empty_design(setting, 0))
    search.generate()
    search.improve()
