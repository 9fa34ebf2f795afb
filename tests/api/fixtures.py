"""Fixtures that the tests of the runner, the API and the command line share."""

import os
from pathlib import Path

import pytest

import geotrans
from geotrans.shipped import shipped
from tests.algorithms.published.dice import install

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def mandl():
    return geotrans.load("mandl")


@pytest.fixture(scope="session")
def town():
    return geotrans.load("sample-town")


@pytest.fixture(scope="session")
def bare_town():
    """The sample town without its timetable."""
    return geotrans.load(shipped("sample_town/sample_town.osm.pbf"))


@pytest.fixture
def dice(tmp_path_factory, monkeypatch):
    """Installs the algorithm "dice", for child processes too."""
    folder = tmp_path_factory.mktemp("plugin")
    install(folder)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(folder), str(ROOT)]))
