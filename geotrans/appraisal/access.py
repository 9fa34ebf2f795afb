"""What one timetable offers each zone: travel times, stops nearby, jobs and places in reach."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from geotrans.appraisal.coverage import PeriodService, covered_zones, near_pairs
from geotrans.appraisal.travellers import Travellers
from geotrans.core.routing.router import Journeys
from geotrans.model import Floats, Problem, Timetable
from geotrans.model.appraisal import REACH_MINUTES, Access

JOB_MINUTES = 45


def access_of(travellers: Travellers, timetable: Timetable, journeys: Journeys) -> Access:
    problem = travellers.problem
    service = PeriodService.of(problem, timetable)
    trips = travellers.trips.sum(axis=1, dtype=np.float64)
    minutes = (travellers.trips * journeys.clock_minutes).sum(axis=1, dtype=np.float64)
    bands = _bands(travellers, journeys)
    jobs = problem.demand.zones.jobs
    sampled = jobs[travellers.destinations] * travellers.zones_each
    return Access(
        minutes=np.divide(minutes, trips, out=np.full(len(trips), np.nan), where=trips > 0),
        covered=covered_zones(problem, service),
        frequent=covered_zones(problem, service, 60 / problem.assumptions.frequent_minutes),
        jobs=(bands <= REACH_MINUTES.index(JOB_MINUTES)) @ sampled * jobs.sum() / (sampled.sum() or 1),
        weekly_buses=_weekly_buses(problem, timetable),
        reach=_to_every_zone(travellers, bands),
    )


def _bands(travellers: Travellers, journeys: Journeys) -> NDArray[np.uint8]:
    # A trip that costs the cap may take any time at all, so it is never in reach.
    capped = travellers.problem.assumptions.max_trip_minutes - 1e-2
    bands = np.zeros(journeys.clock_minutes.shape, np.uint8)
    for minutes in REACH_MINUTES:
        bands += journeys.clock_minutes > min(minutes, capped)
    bands[travellers.destinations, np.arange(len(travellers.destinations))] = 0
    return bands


def _to_every_zone(travellers: Travellers, bands: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Where destinations are a sample, each zone takes the times to the nearest one."""
    xy = travellers.problem.demand.zones.xy
    if len(travellers.destinations) < len(xy):
        bands = bands[:, KDTree(xy[travellers.destinations]).query(xy)[1]]
        np.fill_diagonal(bands, 0)
    return bands


def _weekly_buses(problem: Problem, timetable: Timetable) -> Floats:
    """A trip counts once for a zone, however many of its stops lie near."""
    calls, trips, zones = timetable.calls, timetable.trips, problem.demand.zones
    counted = np.array([route.mode == "bus" and route.public for route in timetable.routes], np.bool_)
    boarded = calls.may_board.copy()
    boarded[timetable.starts[1:] - 1] = False
    shape = len(trips), len(timetable.platforms)
    cells = calls.trip[boarded], calls.platform[boarded]
    boards_at = csr_array((np.ones(boarded.sum(), np.bool_), cells), shape=shape)
    zones_of = near_pairs(timetable.platforms.xy, zones.xy, problem.assumptions.coverage_metres)
    runs = (trips.days.sum(axis=1) * counted[trips.route]).astype(np.float64)
    return runs @ (boards_at @ zones_of)
