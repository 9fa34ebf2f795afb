"""Drawn and dragged lines, judged by the sample town's own map of one-way streets and turn restrictions."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
import shapely

from geotrans.city.streets.geometry import Spots
from geotrans.city.streets.router import Router
from geotrans.editing.drawing import draw_patterns
from geotrans.editing.errors import UnmatchedError
from geotrans.editing.joining import Joiner
from geotrans.editing.reshaping import Reshaper
from geotrans.editing.splicing import joined, part
from geotrans.editing.steering import Gate, Pointer
from geotrans.shipped import shipped
from tests.api.fixtures import town  # noqa: F401
from tests.city.legality import rules_of_osm


@pytest.fixture(scope="module")
def joiner(town):  # noqa: F811
    return Joiner(town)


@pytest.fixture
def line(joiner):
    return next(line for line in joiner.problem.today if line.name == "2")


def path(pattern):
    return shapely.LineString(pattern.shapes.values)


def test_any_series_of_edits_leaves_a_legal_line(joiner):
    network, dice = joiner.problem.network, np.random.default_rng(3)
    rules, xy, done = (
        rules_of_osm(shipped("sample_town/sample_town.osm.pbf"), network.crs),
        network.stops.xy,
        0,
    )
    for _ in range(8):
        patterns = draw_patterns(joiner, [Pointer(xy[stop], 50) for stop in dice.permutation(len(xy))[:3]])
        for kind in dice.integers(4, size=6):
            reshaper, stop = Reshaper(joiner, patterns), int(dice.choice(patterns[0].stops))
            aside = Pointer(xy[stop] + dice.normal(0, 300, 2), 50)
            with suppress(UnmatchedError):
                if kind == 0:
                    patterns = reshaper.reroute(xy[stop], aside)
                    assert all(path(each).distance(shapely.Point(aside.xy)) < 400 for each in patterns)
                elif kind == 1:
                    patterns = reshaper.move_end(bool(dice.integers(2)), aside)
                elif kind == 2:
                    patterns = reshaper.add_stop(stop := int(np.hypot(*(xy - aside.xy).T).argmin()))
                    assert all(stop in each.stops for each in patterns)
                else:
                    patterns = reshaper.drop_stop(stop)
                    assert not any(stop in each.stops for each in patterns)
                done += 1
            out, back = patterns
            assert rules.faults(out) == rules.faults(back) == []
            assert out.stops[[0, -1]].tolist() == back.stops[[-1, 0]].tolist()
    assert done > 30


def test_a_way_costs_what_the_plain_router_finds_between_the_best_arcs_of_two_gates(joiner):
    router, dice = Router(joiner.timer.streets), np.random.default_rng(1)
    arcs = np.flatnonzero(router.city.drivable)
    for _ in range(10):
        starts, ends = (Gate(dice.choice(arcs, 3), dice.uniform(-2, 2, 3)) for _ in range(2))
        one, other = np.divmod(np.arange(9), 3)
        heads = (Spots(rows, router.city.arc_metres[rows]) for rows in (starts.arcs[one], ends.arcs[other]))
        plain = router.costs(*heads) + starts.minutes[one] + ends.minutes[other]
        way = joiner.steering.way([starts, ends])
        assert way.minutes == pytest.approx(plain.min()) and way.choices == list(divmod(plain.argmin(), 3))


def test_a_drag_changes_only_the_stretch_near_the_hand(joiner, line):
    held = joiner.problem.network.stops.xy[line.stops[-3]]
    out, back = Reshaper(joiner, line.patterns).reroute(held, Pointer(held + np.array([-150, 150]), 40))
    assert not path(out).equals(path(line.patterns[0])) and not path(back).equals(path(line.patterns[1]))
    assert out.minutes[:3].tolist() == line.patterns[0].minutes[:3].tolist()
    assert back.platforms[-4:].tolist() == line.patterns[1].platforms[-4:].tolist()


def test_one_direction_can_be_moved_alone(joiner, line):
    held = joiner.problem.network.stops.xy[line.stops[-3]]
    out, back = Reshaper(joiner, line.patterns).reroute(
        held, Pointer(held + np.array([-150, 150]), 40), only=1
    )
    assert out is line.patterns[0] and not path(back).equals(path(line.patterns[1]))


def test_a_dropped_stop_is_passed_on_the_same_streets_and_stays_dropped(joiner, line):
    stop, xy = int(line.stops[4]), joiner.problem.network.stops.xy
    patterns = Reshaper(joiner, line.patterns).drop_stop(stop)
    assert path(patterns[0]).hausdorff_distance(path(line.patterns[0])) < 0.01
    assert patterns[0].minutes.sum() < line.route_minutes
    assert stop not in Reshaper(joiner, patterns).reroute(xy[stop], Pointer(xy[stop], 10))[0].stops
    assert Reshaper(joiner, patterns).add_stop(stop)[0].stops.tolist() == line.stops.tolist()


def test_a_loop_without_its_first_stop_is_still_a_loop(joiner):
    xy = joiner.problem.network.stops.xy
    ends = [line.stops[-1] for line in joiner.problem.today if line.name in "238"]
    (loop,) = draw_patterns(joiner, [Pointer(xy[stop], 60) for stop in (*ends, ends[0])])
    (after,) = Reshaper(joiner, (loop,)).drop_stop(int(loop.stops[0]))
    assert after.stops[0] == after.stops[-1] == loop.stops[1] and loop.stops[0] not in after.stops


def test_a_point_at_the_end_of_a_blind_street_has_no_legal_path(joiner, line):
    streets, city = joiner.timer.streets, joiner.timer.router.city
    blind = np.bincount(streets.ends[city.roads].ravel(), minlength=len(streets.xy)) == 1
    segment = np.flatnonzero(city.roads & blind[streets.ends[:, 1]] & (streets.metres > 100))[0]
    held, end = joiner.problem.network.stops.xy[line.stops[3]], streets.xy[streets.ends[segment, 1]]
    with pytest.raises(UnmatchedError, match="no legal path serves the point near"):
        Reshaper(joiner, line.patterns).reroute(held, Pointer(end, 5))


def test_parts_keep_where_riders_may_board_and_lose_a_through_run_that_is_cut(line):
    last = len(line.stops) - 1
    whole = replace(line.patterns[0], may_board=np.arange(last + 1) % 2 == 0, id="a", continues_as="b")
    again = joined([part(line.patterns[0], 0, 2), part(whole, 2, last)])
    assert again.may_board.tolist() == [True, True, True, *whole.may_board[3:]]
    assert (again.stops.tolist(), again.continues_as) == (line.stops.tolist(), "b")
    assert (part(whole, 0, 2).id, part(whole, 0, 2).continues_as) == ("a", "")


def test_a_via_point_on_a_stop_calls_there_however_far_the_map_is_zoomed_out(joiner, line):
    def through(point, slack):
        points = xy[line.stops[0]], point, xy[line.stops[-1]]
        return draw_patterns(joiner, [Pointer(each, slack) for each in points])[0]

    xy = joiner.problem.network.stops.xy
    gaps = shapely.distance(path(line.patterns[0]), shapely.points(xy))
    near = np.flatnonzero((gaps > 100) & (gaps < 300))
    skipped = {stop: drawn for stop in near if stop not in (drawn := through(xy[stop], 300)).stops}
    for stop, drawn in skipped.items():  # only for a long detour
        assert through(xy[stop], 10).minutes.sum() > drawn.minutes.sum() + 3
    assert len(near) - len(skipped) > sum(stop in through(xy[stop] + 70, 300).stops for stop in near)
