"""What the workers of a passenger search pool between its legs."""

from collections.abc import Sequence
from typing import NamedTuple

from geotrans.algorithms.anneal.benchmark.population import Member, Population, RouteLists
from geotrans.algorithms.anneal.temperature import TemperatureScale


class Probe(NamedTuple):
    """After the first leg: how fast the workers are, so that all choose the same method."""

    start: RouteLists
    minutes: float
    temperature_scale: TemperatureScale
    turns: int  # of the slowest worker
    workers: int = 1

    def joined(self, others: Sequence["Probe"]) -> "Probe":
        probes = [self, *others]
        best = min(probes, key=lambda probe: probe.minutes)
        return best._replace(turns=min(probe.turns for probe in probes), workers=len(probes))


class Offspring(NamedTuple):
    """After a later leg: the population that it began with, if any, and the route sets offered to that."""

    population: Population | None
    newcomers: tuple[Member, ...]
    progress: float  # through the breeding
    temperature_scale: TemperatureScale

    @property
    def start(self) -> RouteLists:
        return self.pooled().members[0].routes

    def pooled(self) -> Population:
        if self.population is None:
            return Population.founded(self.newcomers)
        population = self.population
        for newcomer in self.newcomers:
            population = population.offered(newcomer, self.progress)
        return population

    def joined(self, others: Sequence["Offspring"]) -> "Offspring":
        newcomers = tuple(member for offspring in (self, *others) for member in offspring.newcomers)
        return self._replace(population=self._replace(newcomers=newcomers).pooled(), newcomers=())
