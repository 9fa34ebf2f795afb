"""Our assignment beside AequilibraE's on the same network: to time the two, and to check one by the other."""

import time
import warnings
from collections.abc import Callable, Sequence
from importlib.metadata import distributions
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geotrans.core.assignment.assign import Assignment, assign
from geotrans.core.assignment.transit import build_supply
from geotrans.model import Floats, Line, Problem

_LEAST_SECONDS = 0.25  # on Windows, the processor clock ticks only every 15.6 ms
_BARRED_MINUTES = 1e6


def has_peer() -> bool:
    """Whether AequilibraE 1 is installed. Version 2 takes over Ctrl-C, and loads only on the main thread."""
    return any(each.version.startswith("1.") for each in distributions(name="aequilibrae"))


def assignment_seconds(problem: Problem, lines: Sequence[Line]) -> dict[str, float]:
    """Processor seconds for one whole assignment on one core, by "geotrans" and, if installed, "AequilibraE".

    Our time includes building the graph and the matrix of costs. AequilibraE's includes neither.
    """
    flows = assign(problem, lines, cost="clock")
    seconds = {"geotrans": least_seconds(lambda: assign(problem, lines, cost="clock", workers=1))}
    if has_peer():
        seconds["AequilibraE"] = least_seconds(peer_assignment(problem, lines, flows).run)
    return seconds


def least_seconds(work: Callable[[], object]) -> float:
    """The least of three runs, or of fewer where they are long. Short ones are timed in batches."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 3:
        began, runs = time.process_time(), 0
        while (spent := time.process_time() - began) < _LEAST_SECONDS:
            work()
            runs += 1
        times.append(spent / runs)
    return min(times)


class PeerAssignment(NamedTuple):
    """AequilibraE's `HyperpathGenerating`, and the origins, destinations and trips that we send by bus."""

    solver: Any
    demand: tuple[NDArray[Any], NDArray[Any], Floats]

    def run(self) -> None:
        self.solver.assign(*self.demand, threads=1)


def peer_assignment(
    problem: Problem, lines: Sequence[Line], flows: Assignment, *, costs: bool = False
) -> PeerAssignment:
    """Set up the same network and trips for AequilibraE."""
    with warnings.catch_warnings(action="ignore"):  # about optional parts of it that we do not use
        from aequilibrae.paths import HyperpathGenerating
    zones, edges = len(problem.demand.zones), _graph(problem, lines)
    origins, columns = np.nonzero(flows.by_bus & (flows.trips > 0))
    solver = HyperpathGenerating(
        edges,
        skim_cols=["trav_time"] if costs else None,
        o_vert_ids=np.arange(zones),
        d_vert_ids=zones + np.arange(zones),
        nodes_to_indices=np.arange(edges["head"].max() + 1),
    )
    return PeerAssignment(
        solver, (origins, zones + flows.destinations[columns], flows.trips[origins, columns])
    )


def _graph(problem: Problem, lines: Sequence[Line]) -> pd.DataFrame:
    """The vertices are the zones as origins, the zones as destinations, the stops before a ride, the stops
    after one, and being on board at each call. AequilibraE waits a whole headway, so frequencies are scaled.
    """
    transit = build_supply(problem, lines, "clock").transit
    hops = np.delete(np.arange(len(transit.stops)), transit.starts[1:] - 1)
    zones, stops = len(problem.demand.zones), len(transit.joining.minutes)
    waiting, alighted, on_board = 2 * zones, 2 * zones + stops, 2 * (zones + stops)
    frequencies = np.repeat(transit.frequencies, np.diff(transit.starts) - 1) / transit.wait_shares[0]
    boarding = np.where(transit.may_board[hops], transit.minutes[hops], _BARRED_MINUTES)
    alighting = np.minimum(transit.alighting_minutes[hops + 1], _BARRED_MINUTES)
    zone, stop = transit.access.ends.T
    here, there = transit.changes.ends.T
    kinds = [
        _edges(waiting + transit.stops[hops], on_board + hops + 1, boarding, frequencies),
        _edges(on_board + hops, on_board + hops + 1, transit.minutes[hops]),
        _edges(on_board + hops + 1, alighted + transit.stops[hops + 1], alighting),
        _edges(alighted + here, waiting + there, transit.changes.minutes),
        _edges(zone, waiting + stop, transit.access.minutes),
        _edges(alighted + stop, zones + zone, transit.access.minutes),
    ]
    return pd.concat(kinds, ignore_index=True)


def _edges(
    tails: NDArray[Any], heads: NDArray[Any], minutes: Floats | float, frequencies: Floats | float = np.inf
) -> pd.DataFrame:
    return pd.DataFrame({"tail": tails, "head": heads, "trav_time": minutes, "freq": frequencies})
