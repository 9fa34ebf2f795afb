import shutil

import pytest

from geotrans.exporters.geopackage import write_plan_package
from tests.exporters.plans import benchmark_plan
from tests.loaders.geopackage.town import town_plan


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("written") / "plan.gpkg"
    write_plan_package(town_plan(), path)
    return path


@pytest.fixture
def plan():
    return town_plan()


@pytest.fixture
def package(written, tmp_path):
    """A copy of the town's plan, to edit."""
    return shutil.copy(written, tmp_path / "édité 50% #1.gpkg")


@pytest.fixture
def grid_package(tmp_path):
    write_plan_package(benchmark_plan(), tmp_path / "grid.gpkg")
    return tmp_path / "grid.gpkg"
