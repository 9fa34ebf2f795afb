"""What a fit to counts aims at, and how far it trusts each."""

import numpy as np
from scipy.sparse import csr_array, diags_array

from geotrans.calibration.boardings import TodaysCalls, expected_boardings, grouping, neighbours
from geotrans.calibration.fitting import Target
from geotrans.calibration.tally import Tally
from geotrans.model import Floats, Problem
from geotrans.model.counts import ALL

# Relative errors, of the count and of the model together.
_ROUTE_ERROR, _AREA_ERROR, _STOP_ERROR, _GUESS_ERROR = 0.025, 0.2, 1.0, 0.15
_WALK_METRES = 500.0  # the model can hardly tell which of two stops this close a rider takes
_PRIOR_DEPARTURES = 1.0  # an hour: the weight that a wider area's riders a bus have beside a stop's own


def targets_of(tally: Tally, problem: Problem, calls: TodaysCalls, unfitted: Floats) -> list[Target]:
    """Routes' totals, the boardings at and around each stop, and a guess at the routes that were not counted.

    `unfitted` holds the boardings at each call before the fit.
    """

    (_, on_route), (stops, at_stop) = tally.by_route(), tally.by_stop()
    targets = [Target.of_routes(on_route @ tally.calls, on_route @ tally.hourly, _ROUTE_ERROR)]
    if len(stops):
        xy = problem.network.stops.xy[stops]
        near = neighbours(xy, xy, _WALK_METRES)
        # Where areas overlap, they share the trust of one.
        kinds = (
            (near @ at_stop, _AREA_ERROR**-2 / near.sum(axis=1)),
            (at_stop, np.full(len(xy), _STOP_ERROR**-2)),
        )
        targets += [
            Target(rows @ tally.calls, rows @ tally.hourly, trust, tally.whole_day) for rows, trust in kinds
        ]
    counted_routes = calls.route[tally.calls[tally.route != ALL].indices]
    others = grouping(np.where(calls.is_bus & ~np.isin(calls.route, counted_routes), calls.route, -1))
    others = others[others @ calls.departures > 0]
    if problem.demand.modelled and others.shape[0] and tally.hourly.any():
        guess = _guess(tally, problem, calls, unfitted, others)
        targets.append(Target.of_routes(others, guess, _GUESS_ERROR))
    return targets


def _guess(tally: Tally, problem: Problem, calls: TodaysCalls, unfitted: Floats, routes: csr_array) -> Floats:
    """The geometric mean of three guesses at these routes' boardings, each scaled to the counts.

    They go by the unfitted demand, by the routes' service, and by the riders a bus at the stops they serve.
    """
    offered, times_counted = tally.calls @ calls.departures, tally.calls.sum(axis=0)
    a_bus = np.divide(tally.hourly, offered, out=np.zeros(len(offered)), where=offered > 0)
    seen = times_counted > 0
    boardings = calls.departures * (tally.calls.T @ a_bus) / np.maximum(times_counted, 1)
    guesses = [
        routes @ each * boardings.sum() / (each[seen].sum() or 1)
        for each in (unfitted, expected_boardings(problem, calls))
    ]
    by_stops = (
        _riders_a_bus(problem, calls, boardings, calls.departures * seen)[calls.stop] * calls.departures
    )
    guesses.append(routes @ np.where(seen, boardings, by_stops))
    return np.cbrt(np.prod(guesses, axis=0))


def _riders_a_bus(problem: Problem, calls: TodaysCalls, boardings: Floats, departures: Floats) -> Floats:
    """(stops,) a stop's own where it has many counted buses, or else its neighbours', or else the city's."""
    xy = problem.network.stops.xy
    at_stop, rate = grouping(calls.stop, len(xy)), np.full(len(xy), boardings.sum() / (departures.sum() or 1))
    for near in (neighbours(xy, xy, _WALK_METRES), diags_array(np.ones(len(xy)))):
        riders, buses = (near @ (at_stop @ amount) for amount in (boardings, departures))
        rate = (riders + _PRIOR_DEPARTURES * rate) / (buses + _PRIOR_DEPARTURES)
    return rate
