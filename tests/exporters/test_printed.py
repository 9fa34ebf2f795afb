import re
from dataclasses import replace
from html import escape

import numpy as np

from geotrans.exporters.printed import write_timetables
from geotrans.model import Calls, Route, Timetable, TimetablePlatforms, Trips
from tests.exporters.plans import HOSTILE, city_plan

WEEK, SUNDAY = [1, 1, 1, 1, 1, 0, 0], [0, 0, 0, 0, 0, 0, 1]


def test_a_route_has_a_table_for_each_way_and_kind_of_day_with_its_short_turns(tmp_path):
    times, yes = [430, 440.9, 450, 425, 435, 600, 610, 1445], np.ones(8, bool)
    timetable = Timetable(
        routes=(Route("r", HOSTILE[0]),),
        platforms=TimetablePlatforms(
            tuple("abc"), ("A", "B", HOSTILE[0]), ("",) * 3, np.zeros((3, 2)), [-1] * 3
        ),
        trips=Trips(tuple("xyz"), ("",) * 3, ("",) * 3, [0] * 3, [0, 0, 1], [-1] * 3, [WEEK, WEEK, SUNDAY]),
        calls=Calls([0, 0, 0, 1, 1, 2, 2, 2], [0, 1, 2, 1, 2, 2, 1, 0], times, times, yes, yes, yes),
    )
    write_timetables(replace(city_plan(), timetable=timetable), timetable, tmp_path / "timetables.html")
    page = (tmp_path / "timetables.html").read_text(encoding="utf-8")
    assert re.findall("<h3>(.*?)</h3>", page) == ["Monday to Friday", "Sunday"]
    assert "<tr><td>&ndash;<td>07:05<td>07:15<tr><td>07:10<td>07:20<td>07:30</table>" in page
    assert "<td>00:05</table>" in page
    assert HOSTILE[0] not in page and f"To {escape(HOSTILE[0])}" in page
