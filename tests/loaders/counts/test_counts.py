from dataclasses import replace

import numpy as np
import pytest

from geotrans.errors import InputError
from geotrans.loaders.counts.reader import open_counts, read_counts
from geotrans.model import Calls, Route, Timetable, TimetablePlatforms, Trips
from geotrans.model.counts import ALL
from geotrans.model.inputs import Inputs
from geotrans.wording import Caution
from tests.core.timetables import random_city

IDS = ("007", "8", "9", "SUM", "11", "12")
NAMES = ("Mill", "Mill", "Quay", "Summit", "Post Office", "Post Office")
EAST_METRES = (0, 20, 900, 1800, 2700, 6000)


@pytest.fixture(scope="module")
def town():
    """Route 01 calls everywhere but at 8, and route 2 at 8 and 9."""
    xy = [(x, 0) for x in EAST_METRES]
    platforms = TimetablePlatforms(IDS, NAMES, ("9", "c8", "c9", "", "", ""), xy, [-1] * 6)
    trips = Trips(("a", "b"), ("", ""), ("", ""), [0, 1], [0, 0], [-1, -1], np.ones((2, 7), bool))
    times, flags = 420 + np.arange(7.0), np.ones(7, bool)
    calls = Calls([0] * 5 + [1] * 2, [0, 2, 3, 4, 5, 1, 2], times, times, flags, flags, flags)
    routes = Route("r1", "01", "Hill Line"), Route("r2", "2")
    return replace(random_city(0)[0], timetable=Timetable(routes, platforms, trips, calls))


@pytest.fixture
def read(town, tmp_path):
    def read(text, notes=None, **options):
        """Boardings by (the platforms' ids, the route's name)."""
        (path := tmp_path / "counts.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
        inputs, notes = Inputs(counts=path, **options), [] if notes is None else notes
        counts = read_counts(open_counts(inputs, notes), inputs, town, notes)
        return {
            (
                "" if place == ALL else "+".join(np.array(IDS)[counts.place_of_platform == place]),
                "" if route == ALL else counts.route_names[route],
            ): boardings
            for place, route, boardings in zip(counts.place, counts.route, counts.boardings, strict=True)
        }

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("stop_id,boardings / 7,5 / 9,6", {("007", ""): 5, ("9", ""): 6}),
        ("stop_code,boardings / 9,5 / c8,6", {("007", ""): 5, ("8", ""): 6}),
        ("Stop,Ons / c8,5 / c9,6", {("8", ""): 5, ("9", ""): 6}),
        ("Stop Name,Ons / MILL,5 / mill,5 / Quay,1", {("007+8", ""): 10, ("9", ""): 1}),
        ("stop_id,stop_name,ons / 8,Mill,5 / old,Mill,6", {("8", ""): 5, ("007", ""): 6}),
        ("route,boardings / 1,5 / 2,6", {("", "01"): 5, ("", "2"): 6}),
        ("route,boardings / r1,5", {("", "01"): 5}),
        ("route,boardings / Hill line,5", {("", "01"): 5}),
        ("Line,Riders / Route 1,5 / 2 - Quay,6", {("", "01"): 5, ("", "2"): 6}),
        ("stop_id,route,boardings / 9,1,5 / 9,2,0", {("9", "01"): 5, ("9", "2"): 0}),
        ("stop_id,boardings / SUM,3 / 9,5 / Total,8", {("SUM", ""): 3, ("9", ""): 5}),
        ("route,stop_id,ons / 1,9,5 / 1,Total,50", {("9", "01"): 5, ("", "01"): 50}),
        ("stop_id,direction,ons / 9,N,5 / 9,S,5", {("9", ""): 10}),
        ("stop_id,period,ons / 9,AM,5 / 9,PM,4 / 9,All day,12", {("9", ""): 12}),
        ("stop_id,date,ons / 9,2024-03-05,4 / 9,2024-03-06,8 / 9,2024-03-09,1", {("9", ""): 6}),
        ("stop_id,day_type,ons / 9,Weekdays,4 / 9,Saturday,1", {("9", ""): 4}),
        ("StopID,Weekday,Saturday / 9,4,1", {("9", ""): 4}),
        ("stop_id,sat_boardings,avg_weekday_boardings / 9,1,4", {("9", ""): 4}),
        ("stop_id,stations,DailyBoard / 9,1,4", {("9", ""): 4}),
        ("stop_id,boardings / 9,4 / 9,4 / 8,", {("9", ""): 4}),
    ],
)
def test_counts_are_read_as_agencies_export_them(read, text, expected):
    assert read(text) == expected


def test_the_column_of_boardings_can_be_named(read):
    assert read("stop_id,spring,autumn / 9,4,7", boardings="autumn") == {("9", ""): 7}


def test_what_did_not_join_is_reported_by_row_and_warned_of_when_it_is_much(read):
    rows = "stop_id,stop_name,route,ons / x,Post Office,1,2 / 9,Quay,77,3 / 8,Mill,1,4 / 9,Quay,1,"
    few, many = [], []
    assert read(f"{rows}991", few) == {("9", "01"): 991}
    read(f"{rows}9", many)
    assert "Left out 1% of its boardings" in few[-1]
    assert "row 2: the timetable has no such stop, or several of that name" in few[-1]
    assert 'row 3: the timetable has no such route (route "77")' in few[-1]
    assert "row 4: no such bus calls there" in few[-1]
    assert (isinstance(few[-1], Caution), isinstance(many[-1], Caution)) == (False, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stop_id,ons / 9,4 / 8,-1 / 7,-2", r"counts.csv rows 3 and 4: column ons is negative.* Give the"),
        ("stop_id,ons / 9,4 / 8,lots", r'row 3: "lots" in column ons is not a number'),
        ("stop_id,ons / x,4 / y,5", r'joins the timetable\. counts.csv rows 2 and 3.* such as "007"'),
        ("stop_id,ons / 9,4 / 8,1 / 09,6", r"rows 2 and 4 count the same .* 4 and 6 boardings\. Keep one"),
        (
            "route,stop_id,ons / 1,9,50 / 1,7,30 / 1,,40",
            r"row 4 gives a total of 40 .* rows 2 and 3 add up to 80",
        ),
        ("route,stop_id,ons / 1,9,50 / 2,9,30 / all,9,40", r"row 4 gives a total of 40 .* delete the total"),
        ("stop_id,ons / 9,0", r"holds no boardings\. Name another with --boardings"),
        ("stop_id,spring,autumn / 9,4,7", r"Name it with --boardings"),
        ("stop_id,ons", r"has no rows"),
        ("place,boardings / 9,4", r"no column of stops or routes"),
        ("stop_id,day,ons / 9,Sunday,4", r"No row of counts.csv is of a weekday\. Give --date"),
    ],
)
def test_bad_counts_get_the_rows_and_the_remedy(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
