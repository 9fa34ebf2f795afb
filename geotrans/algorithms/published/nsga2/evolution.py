"""NSGA-II's generations: breed route sets, add or delete routes, evaluate, select."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from geotrans.algorithms.published.baseline import Baseline
from geotrans.algorithms.published.nsga2.candidates import Candidates, candidates_of
from geotrans.algorithms.published.nsga2.checks import repair
from geotrans.algorithms.published.nsga2.construction import construct
from geotrans.algorithms.published.nsga2.operators import Detours, Rates, breed
from geotrans.algorithms.published.nsga2.parameters import Parameters
from geotrans.algorithms.published.nsga2.resizing import with_route_added, with_route_deleted
from geotrans.algorithms.published.nsga2.selection import Individual, admit, survivors
from geotrans.core.compiled.random import below
from geotrans.core.estimate.estimator import Estimator, estimate, estimator_of
from geotrans.core.graph.route_arrays import Routes, cloned, count_routes, pack
from geotrans.core.graph.stop_graph import total_minutes
from geotrans.core.moves.workspace import no_routes
from geotrans.errors import InputError

_DIGITS = 9  # kept of each objective, since the same times summed in another order differ in their last bits


@dataclass(eq=False)
class Evolution:
    baseline: Baseline
    parameters: Parameters
    estimator: Estimator
    candidates: Candidates
    detours: Detours
    population: list[Individual] = field(default_factory=list)
    front: list[Individual] = field(default_factory=list)  # of all seen, from the least route time up
    evaluations: int = 0
    last_gain: int = 0  # the generations that had passed when the front last improved

    @classmethod
    def prepare(cls, baseline: Baseline, parameters: Parameters) -> "Evolution":
        """Settle the starting number of routes, find the candidate paths and compile."""
        space, bounds, wanted = baseline.space, baseline.space.bounds, parameters.starting_routes
        if wanted and not bounds.min_routes <= wanted <= bounds.max_routes:
            raise InputError(
                f"--param starting_routes is {wanted}, but there may be {bounds.min_routes} to "
                f"{bounds.max_routes} routes. Change it, or widen --routes."
            )
        if wanted or not baseline.problem.is_city:
            baseline.route_count = wanted or (bounds.min_routes + baseline.route_count + 1) // 2
        estimator = estimator_of(baseline.problem, space)
        detours = Detours(pack([], parameters.paths, bounds.max_stops), np.zeros(parameters.paths))
        evolution = cls(baseline, parameters, estimator, candidates_of(space, estimator), detours)
        evolution._warm_up()
        return evolution

    def _warm_up(self) -> None:
        """Call every kernel once, so that none is compiled on the clock."""
        space, routes = self.baseline.space, no_routes(self.baseline.space)
        construct(space, self.candidates, 1, routes)
        breed(space, no_routes(space), routes, Rates(0.0, 0.0, 0.0, 0.0), self.detours)
        self._evaluated(routes)
        if count_routes(routes) and space.bounds.min_routes < space.bounds.max_routes:
            with_route_added(space, self.estimator, self.candidates, routes)
            with_route_deleted(space, self.estimator, routes)
        self.evaluations = 0

    def populate(self) -> None:
        space, count = self.baseline.space, self.baseline.route_count
        build = partial(construct, space, self.candidates, count)
        for routes in self.baseline.starting_solutions(self.parameters.population, build):
            self.population.append(self._evaluated(routes))
            admit(self.front, self.population[-1])

    def advance(self, first: int, last: int) -> int:
        """Run the generations from `first` up to `last`, or until the front stagnates. Returns the next."""
        patience = self.baseline.run.iterations or self.parameters.patience
        for generation in range(first, last):
            if generation - self.last_gain >= patience:
                return generation
            children = [self._evaluated(routes) for routes in map(self._offspring, self.population) if routes]
            if sum(admit(self.front, child) for child in children):
                self.last_gain = generation + 1
            self.population = survivors(self.population + children, self.parameters.population)
        return last

    def _offspring(self, parent: Individual) -> Routes | None:
        """A feasible child, or None where the parent stands in for it."""
        space, wanted, child = self.baseline.space, self.parameters, cloned(parent.routes)
        mate, once = self.population[below(space.random, len(self.population))], 1 / count_routes(child)
        by_route = (once if rate is None else rate for rate in (wanted.crossover_rate, wanted.sequence_rate))
        rates = Rates(*map(float, (*by_route, wanted.insert_rate, wanted.delete_rate)))
        bred = breed(space, child, mate.routes, rates, self.detours) and repair(space, child)
        parent.age += 1
        if parent.age >= wanted.resize_after and space.bounds.min_routes < space.bounds.max_routes:
            parent.age = 0
            if resized := self._resized(child if bred else parent.routes):
                return resized
        return child if bred else None

    def _resized(self, routes: Routes) -> Routes | None:
        """The routes with one added or deleted, if that is feasible after repair."""
        space, count = self.baseline.space, count_routes(routes)
        adding = below(space.random, 2)
        if count == (space.bounds.max_routes if adding else space.bounds.min_routes):
            return None
        self.evaluations += 1
        if adding:
            resized = with_route_added(space, self.estimator, self.candidates, routes)
        else:
            resized = with_route_deleted(space, self.estimator, routes)
        return resized if resized and repair(space, resized) else None

    def _evaluated(self, routes: Routes) -> Individual:
        space = self.baseline.space
        minutes = estimate(space, self.estimator, routes).minutes
        self.evaluations += 1
        return Individual(routes, round(minutes, _DIGITS), round(total_minutes(space.graph, routes), _DIGITS))
