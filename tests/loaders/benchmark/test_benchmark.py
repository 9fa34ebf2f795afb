import numpy as np
import pytest

from geotrans.errors import InputError
from geotrans.loaders.benchmark.reader import is_benchmark, read_benchmark
from geotrans.model.inputs import Inputs
from tests.loaders.samples import BENCHMARK, GMNS, MATRICES, said, save
from tests.support import shared


def test_mandl_is_shipped_with_its_published_rules():
    problem = read_benchmark("mandl")
    assert (len(problem.network.stops), len(problem.network.links)) == (15, 42)
    assert problem.demand.trips.sum() == 15_570
    assert (problem.rules.min_routes, problem.rules.max_routes, problem.rules.max_stops) == (6, 6, 8)
    assert not problem.is_city
    assert problem.network.crs is None


@pytest.mark.parametrize(
    ("one", "other"),
    [("mandl1", None), ("mumford-format/Mandl", None), ("mumford-format/Mumford0Demand.txt", "mumford0")],
)
def test_every_layout_gives_the_same_instance(one, other):
    folder = shared("data/benchmarks")
    first, second = read_benchmark(folder / one), read_benchmark(folder / other if other else "mandl")
    assert np.array_equal(first.demand.trips, second.demand.trips)
    assert np.array_equal(first.network.links.ends, second.network.links.ends)
    assert np.array_equal(first.network.links.minutes, second.network.links.minutes)
    assert first.rules == second.rules


@pytest.mark.parametrize(
    ("name", "rules"),
    [("mumford0", (12, 2, 15)), ("mumford1", (15, 10, 30)), ("mumford2", (56, 10, 22)),
     ("mumford3", (60, 12, 25)), ("rivera2", (None, 2, None)), ("ceder1", (None, 2, None))],
)  # fmt: skip
def test_known_instances_get_their_rules(name, rules):
    found = read_benchmark(shared(f"data/benchmarks/{name}")).rules
    assert (found.max_routes, found.min_stops, found.max_stops) == rules


def test_tables_give_directed_times_terminals_and_dwell(tmp_path):
    problem = read_benchmark(save(tmp_path / "mandl", BENCHMARK), {"dwell_minutes": 1.5})
    assert [pattern.minutes.tolist() for pattern in problem.network.line([1, 2]).patterns] == [[6], [6.5]]
    assert problem.network.stops.terminal.tolist() == [True, False, True, True]
    assert problem.demand.trips[3, 1] == 12_000
    assert problem.rules.max_routes is None


def test_tables_need_no_header_and_links_only_one_direction(tmp_path):
    files = {name: text.partition("\n")[2] for name, text in BENCHMARK.items()}
    problem = read_benchmark(save(tmp_path, files | {"t_links.txt": "1 2 3\n2 3 4,5\n3 4 5\n"}))
    assert problem.network.links.minutes.tolist() == [3, 3, 4.5, 4.5, 5, 5]
    assert problem.demand.trips[0].tolist() == [0, 200, 1350, 4.5]
    assert said(problem.provenance.notes, "two-way")


def test_a_crs_makes_the_coordinates_real():
    network = read_benchmark(shared("data/benchmarks/rivera1"), {}, Inputs(crs="EPSG:4326")).network
    assert network.crs == "EPSG:32721"
    assert np.linalg.norm(network.stops.xy[0] - network.stops.xy[1]) == pytest.approx(1018, abs=5)


def test_one_of_several_instances_is_named_by_prefix_or_file(tmp_path):
    save(tmp_path, BENCHMARK | MATRICES)
    with pytest.raises(InputError, match=r"several benchmarks: m, t\. Name one"):
        read_benchmark(tmp_path)
    assert read_benchmark(tmp_path / "m").network.links.minutes.tolist() == [8, 8, 2.5, 2.5]
    assert read_benchmark(tmp_path / "t_links.txt").name == "t"


def test_road_tables_are_no_benchmark(tmp_path):
    save(tmp_path, {"nodes.csv": GMNS["node.csv"], "links.csv": GMNS["link.csv"]})
    assert not any(map(is_benchmark, [tmp_path, tmp_path / "links.csv", tmp_path / "absent" / "x"]))


@pytest.mark.parametrize(
    ("name", "row", "message"),
    [
        ("t_links.txt", "1,9,3", 't_links.txt row 8: "9" in column to is not in t_nodes.txt'),
        ("t_links.txt", "1,2,3", "row 8 gives a link a second, different time"),
        ("t_links.txt", "1,3,-3", 'row 8: "-3" in column travel_time is negative'),
        ("t_links.txt", "1,3", "row 8: an empty cell in column travel_time"),
        ("t_nodes.txt", "4,0,0,1", 'row 6: "4" in column id is there twice'),
        ("t_demand.txt", "9,1,3", 't_demand.txt row 6: "9" is not in t_nodes.txt'),
    ],
)
def test_a_bad_row_is_named(tmp_path, name, row, message):
    with pytest.raises(InputError, match=message):
        read_benchmark(save(tmp_path, BENCHMARK | {name: BENCHMARK[name] + row}))


def test_missing_and_shortened_files_are_named(tmp_path):
    save(tmp_path, MATRICES | {"mDemand.txt": "0 400 200\n400 0 50\n"})
    with pytest.raises(InputError, match="has 2 rows and 3 columns"):
        read_benchmark(tmp_path)
    (tmp_path / "mDemand.txt").unlink()
    with pytest.raises(InputError, match="no demand file"):
        read_benchmark(tmp_path)
