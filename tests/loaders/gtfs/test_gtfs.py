import numpy as np
import pytest

from geotrans.errors import InputError
from geotrans.loaders.gtfs.reader import is_feed, read_timetable
from geotrans.model.inputs import Inputs
from tests.loaders.samples import FEED, said, save, zipped
from tests.support import shared

HEADER = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"


def read(tmp_path, changes=(), notes=None, **options):
    files = {name: text for name, text in (FEED | dict(changes)).items() if text is not None}
    return read_timetable([save(tmp_path / "feed", files)], Inputs(**options), [] if notes is None else notes)


def departures(read, period=(0, 1440)):
    """Of the trips under way in a period of the day that was read."""
    trips, shifts = read.timetable.running(read.day, *period)
    return sorted((read.timetable.departures[trips] + shifts).tolist())


def with_trips(*trips):
    """The files of a feed whose weekday trips call at stops 1, 2, 3, 1 ... at these times."""
    calls = (
        f"t{trip},{time},{time},00{k % 3 + 1},{k}\n"
        for trip, times in enumerate(trips)
        for k, time in enumerate(times)
    )
    return {
        "trips.txt": "route_id,service_id,trip_id\n" + "".join(f"01,WK,t{k}\n" for k in range(len(trips))),
        "stop_times.txt": HEADER + "".join(calls),
    }


def test_a_feed_gives_its_week_around_a_typical_day(tmp_path):
    notes = []
    found = read(tmp_path, notes=notes)
    timetable = found.timetable
    assert (found.date, found.timezone) == ("2024-03-06", "America/Sao_Paulo")
    assert timetable.platforms.ids == ("001", "002", "003")
    assert [(route.name, route.mode) for route in timetable.routes] == [("1", "bus"), ("Praia", "tram")]
    out = timetable.take([timetable.trips.ids.index("101")])
    assert out.calls.departure == pytest.approx([420, 423, 432], abs=0.01)
    assert out.calls.timed.tolist() == [True, False, True]
    assert out.shapes[out.trips.shape[0]].tolist() == [[-51.15, -30.0], [-51.15, -30.04]]
    assert timetable.on(5).trips.ids == ("104",)
    assert said(notes, "1 blank time ")


def test_a_holiday_stays_out_of_the_week_unless_it_is_the_day_asked_for(tmp_path):
    weekday = 2 + 6 + 72
    assert read(tmp_path).timetable.trips.days.sum(axis=0).tolist() == [weekday] * 5 + [1, 0]
    holiday = read(tmp_path, date="2024-03-05", period="12:00-14:00").timetable
    assert holiday.trips.days.sum(axis=0).tolist() == [weekday, 1, weekday, weekday, weekday, 1, 0]


def test_a_week_that_begins_before_the_feed_does_is_still_whole(tmp_path):
    late = {"calendar.txt": FEED["calendar.txt"].replace("20240304", "20240307"), "calendar_dates.txt": None}
    assert read(tmp_path, late, date="2024-03-07").timetable.trips.days[:, :6].any(axis=0).all()


def test_a_zip_may_hold_its_feed_in_a_folder(tmp_path):
    path = zipped(tmp_path / "feed.zip", {f"export/{name}": text for name, text in FEED.items()})
    assert is_feed(path)
    assert not is_feed(zipped(tmp_path / "other.zip", {"stops.txt": ""}))
    assert len(read_timetable([path], Inputs(), []).timetable.routes) == 2


def test_a_zip_may_hold_its_feeds_in_zips(tmp_path):
    inner, other = (
        zipped(tmp_path / name, files).read_bytes() for name, files in (("a", FEED), ("b", {"x": ""}))
    )
    path = zipped(tmp_path / "outer.zip", {"a/bus.zip": inner, "rail.zip": inner, "manual.zip": other})
    notes = []
    assert [route.feed for route in read_timetable([path], Inputs(), notes).timetable.routes] == [0, 0, 1, 1]
    assert said(notes, "holds 2 feeds")


def test_a_zip_named_like_one_of_its_tables_is_still_the_feed(tmp_path):
    assert len(read_timetable([zipped(tmp_path / "routes.zip", FEED)], Inputs(), []).timetable.routes) == 2


def test_exceptions_may_stand_alone(tmp_path):
    only_dates = {
        "calendar.txt": None,
        "calendar_dates.txt": "service_id,date,exception_type\nwk,20190702,1\n",
    }
    assert read(tmp_path, only_dates).date == "2019-07-02"


def test_empty_optional_files_and_repeated_rows_do_no_harm(tmp_path):
    twice = {name: FEED[name] + FEED[name].partition("\n")[2] for name in FEED}
    found = read(tmp_path, twice | {"shapes.txt": "", "calendar_dates.txt": "service_id,date\n"})
    assert departures(found) == departures(read(tmp_path / "once"))


def test_a_trip_listed_under_two_calendars_runs_once_on_each_day(tmp_path):
    files, notes = with_trips(*[["7:00:00", "7:10:00"]] * 2, ["7:00:00", "7:11:00"]), []
    files["trips.txt"] = files["trips.txt"].replace("WK,t1", "ALL,t1")
    files["calendar.txt"] = FEED["calendar.txt"] + "ALL,1,1,1,1,1,1,1,20240304,20240628\n"
    assert read(tmp_path, files, notes).timetable.trips.days.sum(axis=0).tolist() == [2] * 5 + [1, 1]
    assert said(notes, "1 duplicate trip")


@pytest.mark.parametrize(("end", "last"), [("08:00:00", 460), ("08:00:01", 480)])
def test_a_repeated_trip_leaves_up_to_but_not_at_its_end_time(tmp_path, end, last):
    window = f"trip_id,start_time,end_time,headway_secs,exact_times\nt0,07:00:00,{end},1200,1\n"
    found = read(tmp_path, with_trips(["0:10:00", "0:15:00"]) | {"frequencies.txt": window})
    assert departures(found) == list(range(420, last + 1, 20))
    assert set((found.timetable.arrivals - found.timetable.departures).tolist()) == {5}


def test_trips_past_midnight_count_on_the_next_day(tmp_path):
    files = with_trips(["24:30:00", "24:40:00"], ["23:55:00", "00:15:00"], ["0:40:00", "0:46:00"])
    found = read(tmp_path, files, date="2024-03-07", period="00:00-01:00")
    assert departures(found, (0, 60)) == [-5, 30, 40]
    assert departures(found, (23 * 60, 25 * 60)) == [1435, 1470, 1480]


def test_a_day_with_no_trips_of_its_own_has_the_last_nights(tmp_path):
    files = with_trips(["24:30:00", "24:40:00"])
    assert departures(read(tmp_path, files, date="2024-03-09", period="00:00-02:00")) == [30]
    with pytest.raises(InputError, match="no service on 2024-03-09"):
        read(tmp_path, files, date="2024-03-09")


def test_a_loop_with_zero_and_backward_hops(tmp_path):
    notes = []
    calls = read(tmp_path, with_trips(["7:00:00", "7:00:00", "6:59:00", "7:09:00"]), notes).timetable.calls
    assert (calls.platform.tolist(), np.diff(calls.departure).tolist()) == ([0, 1, 2, 0], [0, 0, 9])
    assert said(notes, "ran backward")


def test_calls_keep_their_dwell_and_their_rules(tmp_path):
    rows = (
        "7:00,7:00,001,1,0,1",
        "7:02,7:02,003,2,1,1",
        "7:05,7:05,002,3,1,0",
        "7:06,7:08,002,4,0,1",
        "7:12,,003,5,1,",
    )
    text = HEADER.replace("\n", ",pickup_type,drop_off_type\n") + "".join(f"t0,{row}\n" for row in rows)
    calls = read(tmp_path, with_trips([]) | {"stop_times.txt": text}).timetable.calls
    assert (calls.arrival.tolist(), calls.departure.tolist()) == ([420, 425, 432], [420, 428, 432])
    assert (calls.may_board.tolist(), calls.may_alight.tolist()) == ([True, True, False], [False, True, True])


def test_blocks_are_kept_unless_no_bus_could_run_them(tmp_path):
    files = with_trips(*([f"7:{start}:00", f"7:{start + 10}:00"] for start in (10, 25, 30, 31)))
    blocks = "".join(f"01,WK,t{trip},{block}\n" for trip, block in enumerate("aabb"))
    files["trips.txt"] = "route_id,service_id,trip_id,block_id\n" + blocks
    assert read(tmp_path, files).timetable.trips.blocks == ("a", "a", "", "")


def test_rows_of_one_name_that_share_a_stop_are_one_route(tmp_path):
    routes = "route_id,route_short_name,route_type\n01,1,3\n02,1,3\n"
    timetable = read(tmp_path, {"routes.txt": routes}).timetable
    assert [route.id for route in timetable.routes] == ["01"]


def test_a_platform_takes_the_name_and_place_of_its_station(tmp_path):
    stops = "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
    stops += "001,,,,S\n002,B,-30,-51,\n003,C,-31,-51,\nS,Hub,-29,-50,\n"
    platforms = read(tmp_path, {"stops.txt": stops}).timetable.platforms
    assert (platforms.names[0], platforms.xy[0].tolist()) == ("Hub", [-50, -29])


@pytest.mark.parametrize("row", ["s,-30.02,-51.15,", "s,north,-51.15,3", "s,-30.02,-510,3"])
def test_a_bad_row_of_a_shape_costs_only_that_point(tmp_path, row):
    notes = []
    assert len(read(tmp_path, {"shapes.txt": FEED["shapes.txt"] + row}, notes).timetable.shapes[0]) == 2
    assert said(notes, "1 shape point", "shapes.txt row 4")


def test_feeds_keep_their_ids_apart_and_may_have_no_day_in_common(tmp_path):
    older = FEED | {"calendar.txt": FEED["calendar.txt"].replace("2024", "2019")}
    notes = []
    found = read_timetable([save(tmp_path / "a", FEED), save(tmp_path / "b", older)], Inputs(), notes)
    timetable = found.timetable
    assert timetable.platforms.ids[2:4] == ("003", "2:001")
    second = timetable.take([timetable.trips.ids.index("2:101")])
    assert (second.routes[second.trips.route[0]].id, second.calls.platform.tolist()) == ("2:01", [3, 4, 5])
    assert second.trips.days[0, found.day]
    assert said(notes, "share no typical day")


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"date": "2025-01-01"}, "from 2024-03-04 to 2024-06-28: try --date 2024-03-06"),
        ({}, {"period": "03:00-04:00"}, "from 06:00 to 19:50: give a --period"),
        ({"stop_times.txt": None}, {}, "no GTFS feed"),
        ({"routes.txt": None}, {}, "routes.txt is missing"),
        ({"calendar.txt": None, "calendar_dates.txt": None}, {}, "is in neither calendar.txt"),
        (
            {"stop_times.txt": FEED["stop_times.txt"] + "101,7:30:00,,999,11"},
            {},
            'row 11: "999" .* stops.txt',
        ),
        ({"stop_times.txt": FEED["stop_times.txt"] + "101,7:30:00,,004,11"}, {}, "row 5 has no coordinates"),
        ({"stop_times.txt": FEED["stop_times.txt"] + "101,soon,,001,11"}, {}, 'row 11: "soon" .* not a time'),
        ({"stop_times.txt": FEED["stop_times.txt"] + "101,7:30:00,,001,10"}, {}, "row 11 repeats"),
        (
            {"trips.txt": FEED["trips.txt"] + "09,WK,105,0,"},
            {},
            'trips.txt row 6: "09" .* routes.txt. Add it',
        ),
        (
            {"frequencies.txt": FEED["frequencies.txt"] + "103,20:00:00,21:00:00,0"},
            {},
            "row 4: .* Give the seconds",
        ),
        ({"stops.txt": FEED["stops.txt"] + "001,Twin,-30,-51"}, {}, 'row 6: "001" .* twice'),
        ({"calendar.txt": FEED["calendar.txt"].replace("20240304", "03/04/2024")}, {}, "YYYYMMDD"),
    ],
)
def test_a_bad_feed_is_refused(tmp_path, changes, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, changes, **options)


def test_porto_alegre_gives_buses_and_rail_with_every_time_filled():
    feeds = [shared(f"data/cities/porto_alegre/poa_{name}.zip") for name in ("eptc", "trensurb")]
    timetable = read_timetable(feeds, Inputs(period="13:00-15:00"), []).timetable
    assert {route.mode for route in timetable.routes} == {"bus", "rail"}
    assert (np.diff(timetable.calls.departure)[~timetable.calls.timed[1:]] > 0).all()


def test_monaco_defaults_to_an_ordinary_weekday_and_not_a_holiday():
    assert read_timetable([shared("data/cities/monaco/monaco-gtfs.zip")], Inputs(), []).date == "2026-01-06"


def test_a_folder_of_other_data_is_no_feed_though_one_lies_in_it(tmp_path):
    save(tmp_path / "gtfs", FEED)
    assert is_feed(tmp_path)
    assert not is_feed(save(tmp_path, {"link.csv": ""}))
