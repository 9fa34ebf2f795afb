from dataclasses import replace

import pytest

import geotrans
from geotrans import InfeasibleError, InputError, OutputError
from geotrans.model import Rules
from tests.algorithms.published.dice import BACKBONE
from tests.api.plans import DICE, routes_of, write_routes

pytestmark = pytest.mark.usefixtures("dice")


def test_the_same_seed_iterations_and_workers_give_the_same_plan(mandl):
    first, again, other = (geotrans.plan(mandl, iterations=300, workers=2, seed=seed) for seed in (4, 4, 5))
    assert routes_of(first) == routes_of(again) != routes_of(other)
    assert (first.metrics.routes, first.metrics.faults) == (6, ())
    assert (first.search.algorithm, first.search.seed, first.search.workers) == ("anneal", 4, 2)
    assert [line.name for line in first.lines] == list("123456")


def test_a_fleet_is_shared_out_whatever_the_algorithm(mandl):
    plan = geotrans.plan(mandl, routes=5, fleet=30, **DICE)
    assert len(plan.lines) == 5
    assert sum(line.buses for line in plan.lines) == plan.metrics.fleet == 30
    assert "Thrown by dice." in plan.notes


def test_a_front_is_the_exact_non_dominated_union_of_all_workers(mandl, monkeypatch):
    options = DICE | {"iterations": 25, "objective": "pareto"}
    plan = geotrans.plan(mandl, **options)
    monkeypatch.setattr("geotrans.api.finishing.non_dominated", list)
    points = {figures(each) for each in geotrans.plan(mandl, **options).alternatives}
    unbeaten = [p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)]
    assert [figures(each) for each in plan.alternatives] == sorted(unbeaten)
    assert 1 < len(unbeaten) < len(points)
    assert (figures(plan), plan.alternatives_vary) == (min(points), "total_route_time")


def figures(plan):
    return round(plan.metrics.att, 9), plan.metrics.total_route_time


def test_a_fleet_sweep_leads_with_the_first_fleet_that_works_and_names_those_that_do_not(mandl):
    heard = []
    plan = geotrans.plan(mandl, fleet="2,40,20", progress=heard.append, **DICE)
    assert [each.metrics.fleet for each in plan.alternatives] == [20, 40]
    assert (plan.metrics.fleet, plan.alternatives_vary) == (40, "fleet")
    assert any(note.startswith("No plan for 2 buses") for note in plan.notes)
    assert any(progress.stage.startswith("20 buses") for progress in heard)
    with pytest.raises(InfeasibleError, match="No plan for 3 buses"):
        geotrans.plan(mandl, fleet=[2, 3], **DICE)


def test_frequencies_only_keeps_the_routes(mandl, tmp_path):
    plan = geotrans.plan(mandl, start=write_routes(tmp_path / "r.txt"), frequencies_only=True, fleet=25)
    assert [[stop + 1 for stop in route] for route in routes_of(plan)] == list(BACKBONE)
    assert (plan.metrics.fleet, plan.metrics.faults, plan.search) == (25, (), None)


def test_the_routes_to_start_from_set_the_number_on_a_benchmark(mandl):
    plan = geotrans.plan(mandl, start=BACKBONE, iterations=2000, workers=1)
    assert plan.metrics.routes == 4
    assert plan.metrics.att < geotrans.evaluate(mandl, BACKBONE)[0].metrics.att


def test_parameters_take_the_types_of_their_fields(mandl):
    plan = geotrans.plan(mandl, param=["pause-seconds=1e-3"], **DICE)
    assert plan.search.parameters["pause_seconds"] == 0.001


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "aneal"}, 'Did you mean "anneal"'),
        ({"algorithm": "absent"}, "cannot be imported"),
        ({"algorithm": "mistaken"}, "is not a geotrans.Algorithm"),
        ({"objective": "operator"}, 'dice has no objective "operator"'),
        ({"param": {"pause_second": 1}}, 'Did you mean "pause_seconds"'),
        ({"param": {"pause_seconds": "long"}}, "--param pause_seconds is 'long'"),
        ({"objective": "pareto", "fleet": [20, 30]}, "takes one --fleet"),
        ({"fleet": [20, 0]}, "fleet is 0"),
        ({"workers": 0}, "workers is 0"),
        ({"start": "nowhere.txt"}, "nowhere.txt does not exist"),
        ({"start": BACKBONE, "max_changes": 1}, "dice cannot honour"),
        ({"algorithm": "anneal", "keep": "1"}, "need lines to start from"),
        ({"frequencies_only": True, "fleet": 9}, "needs routes"),
        ({"frequencies_only": True, "start": BACKBONE}, "Give it with --fleet"),
    ],
)
def test_bad_options_are_refused(mandl, options, message):
    with pytest.raises(InputError, match=message):
        geotrans.plan(mandl, **DICE | options)


def test_a_start_with_a_broken_route_is_refused(mandl, tmp_path):
    with pytest.raises(InputError, match="no link from stop 1 to stop 9"):
        geotrans.plan(mandl, start=write_routes(tmp_path / "r.txt", [[1, 2], [1, 9]]), **DICE)


def test_an_unknown_benchmark_needs_a_number_of_routes(mandl):
    with pytest.raises(InputError, match="--routes"):
        geotrans.plan(replace(mandl, rules=Rules()), **DICE)


def test_the_destination_is_checked_before_the_search(mandl, tmp_path):
    start, heard = write_routes(tmp_path / "routes.txt"), []
    before = start.read_text()
    with pytest.raises(OutputError, match="--force"):
        geotrans.plan(mandl, start=start, output=tmp_path, progress=heard.append, **DICE)
    with pytest.raises(OutputError, match="not a folder"):
        geotrans.plan(mandl, output=start / "out", progress=heard.append, **DICE)
    assert (heard, start.read_text()) == ([], before)
    geotrans.plan(mandl, start=start, output=tmp_path, force=True, **DICE)
    assert start.read_text() != before


def test_stop_returns_the_best_so_far_and_checkpoints_come_before_it(mandl, tmp_path):
    saved = []

    def note_checkpoint(progress):
        if progress.checkpoint and progress.share is not None:
            saved.extend(geotrans.evaluate(mandl, progress.checkpoint))

    options = DICE | {"iterations": 10**9, "param": {"pause_seconds": 0.01}}
    plan = geotrans.plan(
        mandl, output=tmp_path, progress=note_checkpoint, stop=lambda: bool(saved), **options
    )
    assert plan.search.interrupted
    assert (saved[0].metrics.routes, saved[0].metrics.faults) == (6, ())
    assert routes_of(geotrans.evaluate(mandl, tmp_path / "routes.txt")[0]) == routes_of(plan)
