import heapq
from dataclasses import replace

import numpy as np
import pytest

from geotrans.city.stops.platforms import snap
from geotrans.city.streets import turns
from geotrans.city.streets.geometry import Spots
from geotrans.city.streets.router import Router
from geotrans.model import Ragged
from tests.city.maps import ORIGIN, Sketch, grid


def drive(streets, start, end, **options):
    """The metres driven between two kerbs, or None."""
    router = Router(streets, **options)
    spots = [snap(router.city, ORIGIN + np.array([point])) for point in (start, end)]
    arcs = router.paths(*spots).arcs
    return round(router.metres(arcs, *spots)[0]) if len(arcs[0]) else None


def block():
    """A street from the west, a block to go round, and a street north from the block's first corner."""
    sketch = Sketch()
    west = sketch.road((-200, 0), (0, 0))
    east = sketch.road((0, 0), (100, 0))
    sketch.road((100, 0), (200, 0), (200, 100), (100, 100))
    up = sketch.road((100, 0), (100, 100))
    sketch.road((100, 100), (0, 100))
    north = sketch.road((0, 0), (0, 100))
    sketch.road((0, 100), (0, 300))
    return sketch, west, east, up, north


TRIP = (-100, -5), (5, 200)


def test_takes_the_short_way_where_nothing_forbids_it(tmp_path):
    assert drive(block()[0].streets(tmp_path), *TRIP) == 300


@pytest.mark.parametrize(
    ("kind", "onto", "tags", "metres"),
    [
        ("no_left_turn", 4, {}, 500),
        ("only_straight_on", 2, {}, 500),
        ("no_left_turn", 4, {"except": "bicycle;psv"}, 300),
        ("no_left_turn", 4, {"type": "restriction:hgv"}, 300),
    ],
)
def test_obeys_the_restrictions_that_bind_buses(tmp_path, kind, onto, tags, metres):
    sketch, *ways = block()
    sketch.restrict(kind, ways[0], (0, 0), ways[onto - 1], **tags)
    assert drive(sketch.streets(tmp_path), *TRIP) == metres


def test_a_restriction_through_a_way_binds_only_those_who_come_by_its_start(tmp_path):
    sketch, west, east, up, north = block()
    sketch.restrict("no_left_turn", west, (0, 0), north)
    sketch.restrict("no_left_turn", west, [east], up)
    streets = sketch.streets(tmp_path)
    assert drive(streets, *TRIP) == 700
    assert drive(streets, (50, -5), TRIP[1]) == 350


@pytest.mark.parametrize(("tags", "metres"), [({}, 500), ({"bus": "yes"}, 300)])
def test_a_bollard_stops_buses_unless_it_admits_them(tmp_path, tags, metres):
    sketch, *_, north = block()
    sketch.ways[north - 1][0].insert(1, sketch.node((0, 50), barrier="bollard", **tags))
    assert drive(sketch.streets(tmp_path), *TRIP) == metres


def test_turns_round_only_where_allowed(tmp_path):
    sketch = Sketch()
    sketch.road((0, 0), (300, 0))
    streets = sketch.streets(tmp_path)
    assert drive(streets, (100, -5), (100, 5)) is None
    assert drive(streets, (100, -5), (100, 5), u_turns=True) == 400


def test_prefers_a_main_road_to_a_shorter_back_street(tmp_path):
    sketch = Sketch()
    sketch.road((-100, 0), (0, 0), (250, 180), (500, 0), (600, 0), maxspeed="40")
    sketch.road((0, 0), (500, 0), highway="residential", maxspeed="50")
    assert drive(sketch.streets(tmp_path), (-50, -5), (550, -5)) > 700


def plain_costs(streets, costs, start, memory):
    """Dijkstra's method on the last few arcs driven."""
    banned = {tuple(row) for row in streets.banned_turns}
    queue, done, best = [(0.0, (start,))], set(), {}
    while queue:
        cost, recent = heapq.heappop(queue)
        if recent not in done:
            done.add(recent)
            best.setdefault(recent[-1], cost)
            for arc in np.flatnonzero(streets.arc_tails == streets.arc_heads[recent[-1]]):
                path = (*recent, arc)
                if (
                    arc != recent[-1] ^ 1
                    and costs[arc]
                    and not any(path[k:] in banned for k in range(len(path)))
                ):
                    heapq.heappush(queue, (cost + costs[arc], path[-memory:]))
    return best


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_a_plain_search_under_random_restrictions(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(turns, "_turn_minutes", lambda city, before, after: 0.0)
    rng = np.random.default_rng(seed)
    streets = grid(4, 400, lambda *ends: {"oneway": "yes"} if rng.random() < 0.2 else {}).streets(tmp_path)
    rows = []
    for arc in rng.choice(2 * len(streets.ends), 40):
        rows.append([arc])
        for _ in range(rng.integers(1, 4)):
            rows[-1].append(rng.choice(np.flatnonzero(streets.arc_tails == streets.arc_heads[rows[-1][-1]])))
    streets = replace(streets, banned_turns=Ragged.of_indices(rows))
    router = Router(streets)
    arcs = np.flatnonzero(router.city.drivable)
    for start in arcs[::5]:
        ends = arcs[arcs != start]
        heads = (Spots(some, router.city.arc_metres[some]) for some in (np.full(len(ends), start), ends))
        paths, costs = router.paths(*heads)
        expected = plain_costs(streets, router.arc_costs, start, 3)
        assert costs == pytest.approx([expected.get(end, np.inf) for end in ends])
        assert [router.arc_costs[path[1:]].sum() for path in paths] == pytest.approx(
            np.nan_to_num(costs, posinf=0)
        )
