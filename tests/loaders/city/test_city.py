import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

from geotrans.errors import InputError
from geotrans.model import limits
from tests.city.maps import CRS, ORIGIN, Sketch, grid, load, lonlat, noted


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return grid().write(tmp_path_factory.mktemp("town"))


def box(*bounds):
    return shapely.box(*np.tile(ORIGIN, 2) + bounds)


def halves(**columns):
    boxes = [box(x, -10, x + 760, 1510) for x in (-10, 750)]
    return geopandas.GeoDataFrame({"zone": ["W", "E"], **columns}, geometry=boxes, crs=CRS)


def points(places, **columns):
    return geopandas.GeoDataFrame(columns, geometry=shapely.points(ORIGIN + places), crs=CRS)


def trips(*rows):
    return pd.DataFrame(rows, columns=["origin", "destination", "trips"])


STOPS = [(60, 369), (560, 369), (565, 381), (1060, 369), (1440, 369)]


def test_modelled_demand_follows_residents_and_has_few_short_trips(town):
    demand = load(town).demand
    metres = np.linalg.norm(demand.zones.xy[:, None] - demand.zones.xy, axis=2)
    assert demand.trips.sum() == pytest.approx(0.025 * demand.zones.population.sum())
    assert demand.trips[metres < 500].sum() < 0.05 * demand.trips.sum()
    assert set(demand.connectors.ends[:, 0]) == set(range(len(demand.zones)))


def test_large_zones_are_split_and_keep_their_people_land_and_trips(town):
    given = halves(population=[1000, 200], jobs=[0, 500])
    problem = load(town, zones=given, od=trips(("W", "E", 90), ("E", "W", 30), ("W", "W", 40)))
    zones, demand = problem.demand.zones, problem.demand
    west, outlines = np.array([name.startswith("W/") for name in zones.ids]), shapely.from_wkb(zones.outlines)
    assert (zones.population[west].sum(), zones.jobs[~west].sum()) == pytest.approx((1000, 500))
    assert (demand.trips[west][:, ~west].sum(), demand.trips[~west][:, west].sum()) == pytest.approx((90, 30))
    assert 30 < demand.trips[west][:, west].sum() < 40
    assert shapely.area(outlines).sum() == pytest.approx(given.area.sum())
    assert shapely.contains_xy(outlines, *zones.xy.T).all()
    assert np.ptp(shapely.bounds(outlines).reshape(-1, 2, 2), axis=1).max() < 600
    assert not demand.modelled
    assert noted(problem, "begin and end in one zone")


def test_a_fine_grid_of_points_is_left_alone(town):
    places = np.mgrid[100:1500:300, 100:1500:300].reshape(2, -1).T
    zones = load(town, zones=points(places, id=range(25), population=100, jobs=10)).demand.zones
    assert zones.xy == pytest.approx(ORIGIN + places)


def test_zones_without_counts_get_estimates(town):
    problem = load(town, zones=halves())
    assert problem.demand.zones.population.sum() == pytest.approx(
        load(town).demand.zones.population.sum(), 0.01
    )
    assert noted(problem, "--population names a column")


def test_a_zone_across_the_boundary_counts_by_its_share_inside(town):
    area = geopandas.GeoDataFrame(geometry=[box(-100, -100, 1130, 1600)], crs=CRS)
    problem = load(town, boundary=area, zones=halves(population=[100, 100]), od=trips(("W", "E", 90)))
    assert (problem.demand.zones.population.sum(), problem.demand.trips.sum()) == pytest.approx((150, 45))
    assert noted(problem, "Left out 45 trips")


def test_listed_stops_are_the_only_ones_and_keep_their_marks(town):
    listed = points(STOPS, stop_id=list("abcde"), terminal=[1, 0, 1, 0, 1], required=[0, 0, 0, 1, 0])
    stops = load(town, stops=listed).network.stops
    assert stops.ids == ("a", "b", "d", "e")
    assert stops.terminal.tolist() == [True, True, False, True]
    assert stops.required.tolist() == [False, False, True, False]


def test_trips_between_stops(town):
    problem = load(town, stops=points(STOPS, stop_id=list("abcde")), od=trips(("a", "e", 20), ("e", "c", 5)))
    assert problem.demand.zones.ids == ("a", "c", "e")
    assert problem.demand.trips.tolist() == [[0, 0, 20], [0, 0, 0], [0, 5, 0]]


FAR = [(90_000, 0), (91_000, 0)]


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (
            {"zones": points(FAR, id=[1, 2], population=5)},
            "No zone of .* lies near the roads.*--swap-xy zones",
        ),
        ({"stops": points(FAR, id=[1, 2])}, "No stop of --stops lies on the roads.*--swap-xy stops"),
        ({"stops": points(STOPS[:1], id=[1])}, "fewer than two stops"),
        ({"stops": points(STOPS[:1] + FAR, id=[1, 2, 3], required=1)}, 'Stop "2" of --stops must be served'),
        ({"zones": points([(-1200, 0), (-1200, 90)], id=[1, 2])}, "no residents or jobs"),
        ({"od": trips(("x", "y", 1))}, '"x" is not a stop.*--zones'),
        ({"zones": halves(), "od": trips(("W", "N", 1), ("W", "S", 1))}, '"N" is not in'),
        ({"population": "POP"}, "--population says how to read --zones"),
        ({"where": "lanes > 1"}, "--where is for a road layer"),
        ({"bbox": tuple(lonlat((10, 10), (20, 20)).ravel())}, "no road .* inside the area"),
    ],
)
def test_bad_inputs(town, inputs, words):
    with pytest.raises(InputError, match=words):
        load(town, **inputs)


@pytest.mark.parametrize(
    ("source", "inputs", "words"),
    [
        (None, {}, "Give a source"),
        ("", {}, "Give a source"),
        ("mandel", {}, 'Did you mean "mandl"'),
        ("mandl", {"zones": "zones.shp"}, "--zones has no effect"),
    ],
)
def test_bad_sources(source, inputs, words):
    with pytest.raises(InputError, match=words):
        load(source, **inputs)


@pytest.mark.parametrize(
    "tags", [{"highway": "footway"}, {"highway": "motorway"}, {"highway": "service"}, {"oneway": "yes"}]
)
def test_a_map_with_no_use_for_a_bus(tmp_path, tags):
    sketch = Sketch()
    sketch.road((0, 0), (2000, 0), **tags)
    with pytest.raises(InputError, match=r"town\.osm"):
        load(sketch.write(tmp_path))


@pytest.mark.parametrize("limit", ["STOPS", "ZONES"])
def test_limits(town, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match=f"{limit.lower()} is past the limit of 1"):
        load(town, zones=halves())


def test_the_name_and_files_of_a_problem(town, tmp_path):
    path = tmp_path / "são-joão-latest.osm"
    path.write_bytes(town.read_bytes())
    problem = load(str(path))
    assert (problem.name, problem.provenance.files) == ("São João", (str(path.resolve()),))
