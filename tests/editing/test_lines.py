import numpy as np
import pytest
import shapely

from geotrans.editing.errors import UnmatchedError
from geotrans.editing.lines import LineEdit, LineEditor
from tests.loaders.geopackage.town import assert_drivable, town_plan


def test_a_drawing_of_a_line_becomes_that_line_with_buses_for_its_headway():
    town, drawn = town_plan().problem, town_plan().lines[0]
    edit = LineEdit("A", shapely.LineString(drawn.patterns[0].shapes.values), headway_minutes=10.0)
    line = LineEditor(town, town).apply(edit)
    assert set(drawn.stops) <= set(line.stops)
    assert line.buses == np.ceil(line.cycle_minutes(town.assumptions.layover_share) / 10)
    assert len(line.patterns) == 2
    for pattern in line.patterns:
        assert_drivable(town, pattern)


def test_a_drawing_far_from_the_streets_is_refused():
    town = town_plan().problem
    edit = LineEdit("A", shapely.LineString(town.network.stops.xy[:2] + 50_000))
    with pytest.raises(UnmatchedError, match="no street open to buses"):
        LineEditor(town, town).apply(edit)
