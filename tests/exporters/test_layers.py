import csv

import fiona
import numpy as np
import pyogrio
import pytest

from geotrans.errors import InputError
from geotrans.exporters.layers import FORMATS, file_names, write_layers
from tests.exporters.plans import HOSTILE, benchmark_plan, city_plan


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("plan", [city_plan(), benchmark_plan()], ids=["city", "benchmark"])
def test_every_file_is_listed_and_announced(plan, format, tmp_path):
    (folder := tmp_path / "résultats!").mkdir()
    paths = write_layers(plan, folder, format)
    assert set(paths) == set(folder.iterdir())
    assert {path.name for path in paths} <= set(file_names(format))
    assert {"routes", "stops", "link_loads", "zones"} <= {path.stem for path in paths}


@pytest.mark.parametrize(
    ("format", "name", "crs"), [("geojson", "stops.geojson", 4326), ("shapefile", "stops.shp", 32630)]
)
def test_names_and_places_survive(format, name, crs, tmp_path):
    plan = city_plan(HOSTILE)
    write_layers(plan, tmp_path, format)
    stops = pyogrio.read_dataframe(tmp_path / name)
    assert stops.crs.to_epsg() == crs
    assert tuple(stops["name"]) == plan.problem.network.stops.names
    np.testing.assert_allclose(stops.to_crs(32630).get_coordinates(), plan.problem.network.stops.xy, 0, 0.02)


def test_a_shapefile_cuts_long_text_between_letters(tmp_path):
    write_layers(city_plan(["火" * 200]), tmp_path, "shapefile")
    assert pyogrio.read_dataframe(tmp_path / "stops.shp")["name"][0] == "火" * 83 + "..."


def test_csv_holds_no_formula(tmp_path):
    formulas = ["=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1+1"]
    plain = [name for name in HOSTILE if name not in formulas]
    paths = write_layers(city_plan(formulas + plain), tmp_path, "csv")
    names = [row["name"] for row in read_csv(tmp_path / "stops.csv")]
    assert names[:10] == [f"'{name}" for name in formulas] + plain
    assert not any(
        cell.startswith(("=", "+", "@")) for path in paths for row in read_csv(path) for cell in row.values()
    )
    zones = read_csv(tmp_path / "zones.csv")
    assert (float(zones[0]["gain_minutes"]), zones[-1]["gain_minutes"]) == (-5, "")
    assert float(zones[0]["longitude"]) == pytest.approx(-3)


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(InputError, match='Did you mean "shapefile"'):
        write_layers(city_plan(), tmp_path, "shapfile")


def test_a_shapefile_has_the_declared_types_and_widths(tmp_path):
    (folder := tmp_path / "plan #2").mkdir()
    write_layers(benchmark_plan(), folder, "shapefile")
    with fiona.open(folder / "routes.shp") as routes, fiona.open(folder / "stops.shp") as stops:
        types = routes.schema["properties"]
        assert [types[name] for name in ("route_id", "name", "headway")] == [
            "int32:9",
            "str:254",
            "float:18.2",
        ]
        assert next(iter(routes)).properties["headway"] is None
        assert [next(iter(stops)).properties[name] for name in ("terminal", "required")] == [True, False]
