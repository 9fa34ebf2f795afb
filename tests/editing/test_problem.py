from dataclasses import replace

import numpy as np
import pytest

from geotrans.editing.demand import EditedZones
from geotrans.editing.errors import RefusedEditError
from geotrans.editing.problem import Edits, edit_problem
from geotrans.editing.stops import EditedStops
from tests.loaders.geopackage.town import assert_drivable, town_plan


def with_stop_at(town, stop, place):
    network, rows = town.network, np.arange(len(town.network.stops))
    xy = np.where((rows == stop)[:, None], place, network.stops.xy)
    stops = EditedStops(replace(network.stops, xy=xy), rows, rows != stop, same_places=False)
    zones = EditedZones(town.demand.zones, town.demand.trips, same_places=True)
    return edit_problem(town, Edits(stops, zones, town.assumptions, network.streets, network.platforms), [])


def test_a_moved_stop_takes_its_platforms_and_todays_lines_with_it():
    town = town_plan().problem
    pattern = town.today[0].patterns[0]
    stop, place = pattern.stops[2], pattern.shapes[2][:2].mean(axis=0) + 20
    moved = with_stop_at(town, stop, place)
    platforms = moved.network.platforms
    assert (platforms.xy[platforms.stop == stop] == place).all(axis=1).any()
    assert stop in moved.today[0].stops
    assert_drivable(moved, moved.today[0].patterns[0])


def test_a_stop_moved_off_the_streets_is_refused_by_its_position():
    town = town_plan().problem
    with pytest.raises(RefusedEditError, match="from any street") as refusal:
        with_stop_at(town, 3, town.network.stops.xy[3] + 50_000)
    assert refusal.value.args[0] == 3
