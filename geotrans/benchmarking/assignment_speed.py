"""Our assignment beside AequilibraE's on the same network: to time the two, and to check one by the other."""

import time
import warnings
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geotrans.core.assignment.assign import Assignment, assign, build_transit
from geotrans.model import Floats, Line, Problem


def assignment_seconds(problem: Problem, lines: Sequence[Line]) -> dict[str, float]:
    """Processor seconds for one whole assignment on one core, by "geotrans" and, if installed, "AequilibraE".

    Our time includes building the graph and the matrix of costs. AequilibraE's includes neither.
    """
    flows = assign(problem, lines)
    seconds = {"geotrans": _seconds(lambda: assign(problem, lines, workers=1))}
    if find_spec("aequilibrae"):
        seconds["AequilibraE"] = _seconds(PeerAssignment(problem, lines, flows).run)
    return seconds


def _seconds(work: Callable[[], object]) -> float:
    """The least of three runs, or of fewer where they are long."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 3:
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


class PeerAssignment:
    """The trips that we send by bus, set up for AequilibraE's `HyperpathGenerating`.

    Its vertices are the zones as origins, the zones as destinations, the stops before a ride, the stops after
    one, and being on board as each call is reached. It waits a whole headway, so frequencies are scaled.
    """

    def __init__(
        self, problem: Problem, lines: Sequence[Line], flows: Assignment, costs: bool = False
    ) -> None:
        self._transit = build_transit(problem, (*lines, *problem.fixed_lines))
        self._hops = np.delete(np.arange(len(self._transit.stops)), self._transit.starts[1:] - 1)
        zones = len(problem.demand.zones)
        edges = self._edges(zones, len(problem.network.stops))
        on_foot = problem.demand.walk_minutes
        by_bus = flows.minutes < (np.inf if on_foot is None else on_foot[:, flows.destinations])
        origins, columns = np.nonzero(by_bus & (flows.trips > 0))
        self._trips = (origins, zones + flows.destinations[columns], flows.trips[origins, columns])
        with warnings.catch_warnings(action="ignore"):  # about optional parts of it that we do not use
            from aequilibrae.paths import HyperpathGenerating
        self.solver = HyperpathGenerating(
            edges,
            skim_cols=["trav_time"] if costs else None,
            o_vert_ids=np.arange(zones),
            d_vert_ids=zones + np.arange(zones),
            nodes_to_indices=np.arange(edges["head"].max() + 1),
        )

    def run(self) -> None:
        self.solver.assign(*self._trips, threads=1)

    def _edges(self, zones: int, stops: int) -> pd.DataFrame:
        transit, hops = self._transit, self._hops
        waiting, alighted, on_board = 2 * zones, 2 * zones + stops, 2 * (zones + stops)
        frequencies = np.repeat(transit.frequencies, np.diff(transit.starts) - 1) / transit.wait_share
        zone, stop = transit.access.ends.T
        here, there = transit.changes.ends.T
        kinds = [
            _edges(waiting + transit.stops[hops], on_board + hops + 1, transit.minutes[hops], frequencies),
            _edges(on_board + hops, on_board + hops + 1, transit.minutes[hops]),
            _edges(on_board + hops + 1, alighted + transit.stops[hops + 1], 0.0),
            _edges(alighted + here, waiting + there, transit.changes.minutes),
            _edges(zone, waiting + stop, transit.access.minutes),
            _edges(alighted + stop, zones + zone, transit.access.minutes),
        ]
        return pd.concat(kinds, ignore_index=True)


def _edges(
    tails: NDArray[Any], heads: NDArray[Any], minutes: Floats | float, frequencies: Floats | float = np.inf
) -> pd.DataFrame:
    return pd.DataFrame({"tail": tails, "head": heads, "trav_time": minutes, "freq": frequencies})
