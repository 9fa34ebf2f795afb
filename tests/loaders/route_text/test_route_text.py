from dataclasses import replace

import pytest

from geotrans.errors import InputError
from geotrans.loaders.benchmark.reader import read_benchmark
from geotrans.loaders.route_text.reader import read_route_text
from geotrans.model import Line, Pattern
from tests.loaders.readings import mandl
from tests.loaders.samples import save, save_one
from tests.support import shared


def read(tmp_path, text, problem=None):
    return read_route_text(save_one(tmp_path, "routes.txt", text), problem or mandl())


def numbers(route_set):
    return [(line.stops + 1).tolist() for line in route_set.lines]


def test_every_published_set_is_read():
    sets = read_route_text(
        shared("data/benchmarks/mandl1/literature_solutions_for_mandl1_20181025.txt"), mandl()
    )
    assert len(sets) == 122
    assert not any(each.faults for each in sets)
    assert numbers(sets[0])[0] == [1, 2, 3, 6, 8, 10, 11, 12]


@pytest.mark.parametrize(
    "text",
    [
        "1-2-3\n9-15",
        "Title\n2\n1-2-3\n9-15\n",
        "2024-03-05\n2\n1-2-3\n9-15\n",
        "Title\n\n2\n\n1-2-3\n\n9-15\n",
        "1-2-3\n\n9-15\n",
        "Run 1-2 (best)\n1 - 2 – 3\n# note\n09-15.0\n",
        'Title,,\n2,,\n"1-2-3",,\n9-15,,\n',
        "1 2 3\n9,15\n",
        "[1, 2, 3]\n9 -> 15\n",
    ],
)
def test_a_set_may_be_written_in_many_ways(tmp_path, text):
    (only,) = read(tmp_path, text)
    assert (numbers(only), only.faults) == ([[1, 2, 3], [9, 15]], ())


@pytest.mark.parametrize("text", ["A\n2\n1-2\n2-3\nB\n1\n9-15", "1-2\n2-3\n\n9-15", "2\n1-2\n2-3\n1\n9-15"])
def test_sets_are_parted_by_titles_counts_or_empty_lines(tmp_path, text):
    assert list(map(numbers, read(tmp_path, text))) == [[[1, 2], [2, 3]], [[9, 15]]]


def test_routes_that_the_network_cannot_carry_are_faults(tmp_path):
    (only,) = read(tmp_path, "A\n5\n1-2\n1-15\n2-99\n2-x-3\n")
    assert numbers(only) == [[1, 2]]
    assert only.faults == (
        "route 2: no link from stop 1 to stop 15",
        'route 3: there is no stop "99"',
        'route 4: there is no stop "x"',
        "routes.txt announces 5 routes but lists 4",
    )


def test_frequencies_become_headways_and_buses(tmp_path):
    first, second = read(tmp_path, "A\n2\n1-2\n2-3\n7.500000\n10\n\nB\n1\n9-15\n")
    assert [(line.headway_minutes, line.buses) for line in first.lines] == [(8, 2), (6, pytest.approx(4 / 6))]
    assert second.lines[0].headway_minutes is None
    with pytest.raises(InputError, match="2 routes but 1 frequency"):
        read(tmp_path, "A\n2\n1-2\n2-3\n7.5\n")


@pytest.mark.parametrize("route", ["a-0-1-b c", 'a-"0-1"-"b c"'])
def test_ids_may_hold_hyphens(tmp_path, route):
    files = {
        "nodes.csv": "id,x,y\na,0,0\n0-1,1,0\nb c,2,0\n0,3,0\n1,4,0\n",
        "links.csv": "from,to,time\na,0-1,1\n0-1,b c,1\n0,1,1\n",
        "demand.csv": "from,to,trips\na,b c,1\n",
    }
    assert numbers(read(tmp_path, route, read_benchmark(save(tmp_path, files)))[0]) == [[1, 2, 3]]


def test_a_route_of_today_is_that_line_though_no_links_carry_it(tmp_path):
    today = Line((Pattern([0, 14], [20.0]),), "1", headway_minutes=7, buses=3)
    (only,) = read(tmp_path, "A\n2\n2-3\n1-15\n6.0\n8.571429\n", replace(mandl(), today=(today,)))
    assert only.lines[1] is today
    assert only.lines[0].name == "2"


def test_a_marked_title_lets_routes_pass_stops(tmp_path):
    (only,) = read(tmp_path, "A [limited-stop]\n1\n1-3\n")
    assert (only.title, only.lines[0].route_minutes) == ("A", 10)


@pytest.mark.parametrize(
    "text", ["Dear council,\nwell-known words", "from,to,demand\n1,2,400\n1,3,200\n", "70-80"]
)
def test_other_text_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="holds no routes on the stops of mandl"):
        read(tmp_path, text)
