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


def test_a_feed_gives_its_patterns_on_a_typical_day(tmp_path):
    notes = []
    timetable = read(tmp_path, notes=notes)
    assert (timetable.date, timetable.timezone) == ("2024-03-06", "America/Sao_Paulo")
    assert timetable.stop_ids == ("001", "002", "003")
    out, back, tram = timetable.patterns
    assert (out.name, out.mode, out.direction, out.trips_per_hour) == ("1", "bus", 0, 0.5)
    assert out.minutes == pytest.approx([3, 9], abs=0.01)
    assert out.shape.tolist() == [[-51.15, -30.0], [-51.15, -30.04]]
    assert (back.stops.tolist(), back.shape) == ([2, 0], None)
    assert (tram.name, tram.mode, tram.direction, tram.trips_per_hour) == ("Praia", "tram", None, 4.5)
    assert said(notes, "1 blank time ")


def test_a_zip_may_hold_its_feed_in_a_folder(tmp_path):
    path = zipped(tmp_path / "feed.zip", {f"export/{name}": text for name, text in FEED.items()})
    assert is_feed(path)
    assert not is_feed(zipped(tmp_path / "other.zip", {"stops.txt": ""}))
    assert len(read_timetable([path], Inputs(), []).patterns) == 3


def test_a_zip_named_like_one_of_its_tables_is_still_the_feed(tmp_path):
    assert len(read_timetable([zipped(tmp_path / "routes.zip", FEED)], Inputs(), []).patterns) == 3


def test_exceptions_change_a_day_and_may_stand_alone(tmp_path):
    assert len(read(tmp_path, date="2024-03-05", period="12:00-14:00").patterns) == 1
    only_dates = {
        "calendar.txt": None,
        "calendar_dates.txt": "service_id,date,exception_type\nwk,20190702,1\n",
    }
    assert read(tmp_path / "dates", only_dates).date == "2019-07-02"


def test_empty_optional_files_and_repeated_rows_do_no_harm(tmp_path):
    twice = {name: FEED[name] + FEED[name].partition("\n")[2] for name in FEED}
    timetable = read(tmp_path, twice | {"shapes.txt": "", "calendar_dates.txt": "service_id,date\n"})
    assert [pattern.trips_per_hour for pattern in timetable.patterns] == [0.5, 0.5, 4.5]


def test_trips_past_midnight_count_on_the_next_day(tmp_path):
    files = with_trips(["24:30:00", "24:40:00"], ["23:55:00", "00:15:00"], ["0:40:00", "0:46:00"])
    (pattern,) = read(tmp_path, files, date="2024-03-07", period="00:00-01:00").patterns
    assert (pattern.trips_per_hour, pattern.minutes.tolist()) == (2, [8])
    (pattern,) = read(tmp_path, files, date="2024-03-07", period="23:00-01:00").patterns
    assert (pattern.trips_per_hour, pattern.minutes.tolist()) == (1.5, [12])


def test_a_steady_headway_is_exact_though_it_does_not_divide_the_period(tmp_path):
    trips = [[f"{t // 60}:{t % 60:02}:00" for t in (start, start + 5)] for start in range(420, 540, 25)]
    assert read(tmp_path, with_trips(*trips)).patterns[0].trips_per_hour == pytest.approx(60 / 25)
    assert read(tmp_path, with_trips(*trips[:3])).patterns[0].trips_per_hour == 1.5


def test_a_loop_with_zero_and_backward_hops(tmp_path):
    notes = []
    (loop,) = read(tmp_path, with_trips(["7:00:00", "7:00:00", "6:59:00", "7:09:00"]), notes).patterns
    assert (loop.stops.tolist(), loop.minutes.tolist()) == ([0, 1, 2, 0], [0, 0, 9])
    assert said(notes, "ran backward")


def test_feeds_keep_their_ids_apart_and_may_have_no_day_in_common(tmp_path):
    older = FEED | {"calendar.txt": FEED["calendar.txt"].replace("2024", "2019")}
    notes = []
    timetable = read_timetable([save(tmp_path / "a", FEED), save(tmp_path / "b", older)], Inputs(), notes)
    assert timetable.stop_ids[2:4] == ("003", "2:001")
    assert (timetable.patterns[3].route_id, timetable.patterns[3].stops.tolist()) == ("2:01", [3, 4, 5])
    assert said(notes, "share no typical day")


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"date": "2025-01-01"}, "from 2024-03-04 to 2024-06-28: try --date 2024-03-06"),
        ({}, {"period": "03:00-04:00"}, "from 06:00 to 20:00: give a --period"),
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
        ({"stops.txt": FEED["stops.txt"] + "001,Twin,-30,-51"}, {}, 'row 6: "001" .* twice'),
        ({"calendar.txt": FEED["calendar.txt"].replace("20240304", "03/04/2024")}, {}, "YYYYMMDD"),
    ],
)
def test_a_bad_feed_is_refused(tmp_path, changes, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, changes, **options)


def test_porto_alegre_gives_buses_and_rail_with_every_time_filled():
    feeds = [shared(f"data/cities/porto_alegre/poa_{name}.zip") for name in ("eptc", "trensurb")]
    timetable = read_timetable(feeds, Inputs(period="13:00-15:00"), [])
    assert {pattern.mode for pattern in timetable.patterns} == {"bus", "rail"}
    assert all((pattern.minutes > 0).all() for pattern in timetable.patterns if pattern.mode == "bus")


def test_monaco_defaults_to_an_ordinary_weekday_and_not_a_holiday():
    assert read_timetable([shared("data/cities/monaco/monaco-gtfs.zip")], Inputs(), []).date == "2026-01-06"


def test_a_folder_of_other_data_is_no_feed_though_one_lies_in_it(tmp_path):
    save(tmp_path / "gtfs", FEED)
    assert is_feed(tmp_path)
    assert not is_feed(save(tmp_path, {"link.csv": ""}))
