"""The example plugin, installed by pip and found through its entry point."""

from pathlib import Path

import pytest

import geotrans
from tests.plugins.installing import install

PLUGIN = Path(__file__).parents[2] / "plugins" / "example_algorithm"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return install(PLUGIN, tmp_path_factory.mktemp("site"))


@pytest.fixture
def mandl(site, monkeypatch):
    monkeypatch.syspath_prepend(site)
    return geotrans.load("mandl")


def test_it_plans_feasible_routes_and_the_same_ones_again(mandl):
    options = {"algorithm": "hill-climb", "iterations": 200, "workers": 1, "param": {"stops": "4"}}
    first, again = (geotrans.plan(mandl, **options) for _ in range(2))
    assert not first.metrics.faults and first.metrics.att < 13
    assert first.search.parameters == {"stops": 4} and first.search.evaluations == 200
    assert [line.stops.tolist() for line in first.lines] == [line.stops.tolist() for line in again.lines]


def test_it_says_what_is_wrong(mandl):
    with pytest.raises(geotrans.InputError, match="stops is 0"):
        geotrans.plan(mandl, algorithm="hill-climb", param={"stops": 0})
    with pytest.raises(geotrans.InfeasibleError, match="--iterations"):
        geotrans.plan(mandl, algorithm="hill-climb", iterations=1, workers=1)
