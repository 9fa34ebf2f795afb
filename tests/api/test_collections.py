"""Open fiona collections, wherever a layer is taken."""

import fiona
import geopandas as gpd
import numpy as np
import pytest
import shapely

import geotrans
from geotrans.exporters.geopackage import write_plan_package
from geotrans.exporters.layers import write_layers
from tests.exporters.plans import benchmark_plan, grid_city


def test_collections_load_as_their_files_do(tmp_path):
    city = grid_city()
    stops = city.to_gdf("stops")[["stop_id", "name", "geometry"]]
    layers = {
        "source": city.to_gdf("streets")[["name", "geometry"]],
        "stops": stops.to_crs(4326),
        "zones": city.to_gdf("zones")[["zone_id", "population", "geometry"]],
        "boundary": gpd.GeoDataFrame(geometry=[shapely.box(*stops.total_bounds).buffer(99)], crs=stops.crs),
        "od": gpd.GeoDataFrame(
            {"origin": ["1", "7"], "destination": ["25", "3"], "trips": [5.0, 2.5]},
            geometry=[None, None],
            crs=4326,
        ),
    }
    paths = {name: tmp_path / f"{name}.{'gpkg' if name in ('od', 'zones') else 'shp'}" for name in layers}
    for name, frame in layers.items():
        frame.to_file(paths[name])
    opened = {name: fiona.open(path) for name, path in paths.items()}
    ours, expected = geotrans.load(**opened), geotrans.load(**paths)
    assert ours.network.stops.ids == expected.network.stops.ids
    np.testing.assert_array_equal(ours.network.links.minutes, expected.network.links.minutes)
    np.testing.assert_array_equal(ours.demand.trips, expected.demand.trips)
    assert set(ours.provenance.files) == set(expected.provenance.files)  # so no export overwrites one
    for collection in opened.values():
        collection.close()
    with pytest.raises(geotrans.InputError, match="not open for reading"):
        geotrans.load(**opened)


def test_routes_come_from_a_collection_or_a_frame(tmp_path):
    plan = benchmark_plan()
    write_plan_package(plan, tmp_path / "plan.gpkg")
    write_layers(plan, tmp_path, "shapefile")
    with (
        fiona.open(tmp_path / "plan.gpkg", layer="routes") as ours,
        fiona.open(tmp_path / "routes.shp") as drawn,
    ):
        for layer in (ours, drawn, plan.to_gdf()):
            (scored,) = geotrans.evaluate(plan.problem, layer)
            assert [line.stops.tolist() for line in scored.lines] == [
                line.stops.tolist() for line in plan.lines
            ]
