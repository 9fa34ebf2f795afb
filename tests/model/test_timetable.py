from dataclasses import replace

import numpy as np
import pytest

from geotrans import InputError
from geotrans.model import Calls, Provenance, Route, Timetable, TimetablePlatforms, Trips
from geotrans.model.timetable import stacked
from geotrans.wording import Caution

WEEKDAYS, SUNDAY = [1, 1, 1, 1, 1, 0, 0], [0, 0, 0, 0, 0, 0, 1]


@pytest.fixture
def timetable():
    times, yes = [420, 425, 430, 600, 612], np.ones(5, bool)
    return Timetable(
        routes=(Route("r", "1"),),
        platforms=TimetablePlatforms(tuple("abc"), tuple("ABC"), ("",) * 3, np.zeros((3, 2)), [0, 1, -1]),
        trips=Trips(("out", "back"), ("C", "A"), ("", ""), [0, 0], [0, 1], [-1, -1], [WEEKDAYS, SUNDAY]),
        calls=Calls([0, 0, 0, 1, 1], [0, 1, 2, 2, 0], times, times, yes, yes, yes),
    )


def test_taking_trips_takes_their_calls(timetable):
    swapped = timetable.take([1, 0])
    assert swapped.trips.ids == ("back", "out")
    assert swapped.calls.platform.tolist() == [2, 0, 0, 1, 2]
    assert (swapped.departures.tolist(), swapped.arrivals.tolist()) == ([600, 420], [612, 430])


def test_a_day_has_only_its_own_trips(timetable):
    assert [timetable.on(day).trips.ids for day in (0, 5, 6)] == [("out",), (), ("back",)]


def test_tables_stack(timetable):
    both = stacked([timetable.trips, timetable.trips])
    assert both.ids == ("out", "back") * 2
    assert both.days.shape == (4, 7)


@pytest.mark.parametrize(
    "change", [{"trip": [0, 0, 0, 0, 1]}, {"trip": [0, 1, 0, 1, 1]}, {"platform": [3] * 5}]
)
def test_calls_that_kernels_could_not_follow_are_refused(timetable, change):
    with pytest.raises(InputError):
        replace(timetable, calls=replace(timetable.calls, **change))


def test_cautions_are_kept_apart_from_notes():
    provenance = Provenance(notes=("Merged two stops.", Caution("Demand is modelled.")))
    assert (provenance.notes, provenance.warnings) == (("Merged two stops.",), ("Demand is modelled.",))
