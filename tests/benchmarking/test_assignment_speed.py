from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from geotrans.benchmarking.assignment_speed import assignment_seconds, has_peer, peer_assignment
from geotrans.core.assignment.assign import assign
from geotrans.loaders.load import load_problem
from geotrans.model.inputs import Inputs
from tests.core.timetables import joined, random_city
from tests.support import require, shared


def assert_agrees_with_aequilibrae(problem, lines):
    require(has_peer(), "AequilibraE 1 is not installed")
    flows = assign(problem, lines, cost="clock")
    peer = peer_assignment(problem, lines, flows, costs=True)
    peer.run()
    minutes = np.array(peer.solver.skim_matrix.matrices[:, :, 0])  # 0 where there is no way
    by_bus = np.where(minutes > 0, minutes, np.inf)
    wanted = problem.demand.trips > 0
    np.testing.assert_allclose(flows.minutes[wanted], np.minimum(by_bus, problem.demand.walk_minutes)[wanted])
    # The first edges are boarding for each hop of every pattern in turn, and the next are staying on.
    hops = len(joined(flows.loads))
    boardings, staying = peer.solver._edges["volume"].to_numpy()[: 2 * hops].reshape(2, -1)
    loads = boardings + staying
    assert loads.sum() > 0
    np.testing.assert_allclose(joined(flows.loads), loads, atol=1e-6)
    ours = joined([[row[:-1] for row in line] for line in flows.boardings])
    np.testing.assert_allclose(ours, boardings, atol=1e-6)


@settings(max_examples=25)
@given(seed=st.integers(0, 10**6), zones=st.sampled_from([9, 33]), lines=st.integers(5, 25))
def test_agrees_with_aequilibrae_on_random_networks(seed, zones, lines):
    assert_agrees_with_aequilibrae(*random_city(seed, stops=20, zones=zones, lines=lines))


def test_agrees_with_aequilibrae_on_monaco():
    folder = shared("data/cities/monaco")
    problem = load_problem(folder / "monaco.pbf", Inputs(gtfs=(folder / "monaco-gtfs.zip",)), {})
    rng = np.random.default_rng(0)

    # Lines that share streets take exactly as long, and riders who then have two equal choices may be sent
    # either way. A fraction of a second on every hop and walk settles such ties for both programs.
    def shaken(timed):
        return replace(timed, minutes=timed.minutes + rng.uniform(0, 0.01, len(timed.minutes)))

    demand = replace(problem.demand, connectors=shaken(problem.demand.connectors))
    problem = replace(problem, demand=demand, transfers=shaken(problem.transfers))
    lines = [
        replace(line, patterns=tuple(replace(shaken(way), continues_as="") for way in line.patterns))
        for line in problem.today + problem.fixed_lines
    ]
    assert_agrees_with_aequilibrae(replace(problem, fixed_lines=()), lines)


def test_both_programs_are_timed():
    require(has_peer(), "AequilibraE 1 is not installed")
    assert list(assignment_seconds(*random_city(6))) == ["geotrans", "AequilibraE"]
