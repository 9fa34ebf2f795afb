"""The sample town, loaded once, and counts made from a known demand."""

from dataclasses import replace
from functools import cache

import pandas as pd

from geotrans.calibration.calibrate import calibrate
from geotrans.core.assignment.assign import assign
from geotrans.loaders.counts.reader import open_counts, read_counts
from geotrans.loaders.load import load_problem
from geotrans.model.inputs import Inputs


@cache
def by_land_use():
    return load_problem("sample-town", Inputs(), {})


@cache
def estimated():
    return calibrate(by_land_use(), from_service=True, counts=None, ridership=None)


def with_trips(problem, trips):
    return replace(problem, demand=replace(problem.demand, trips=trips))


def boardings_of(problem):
    """An hour's boardings on today's lines, by route and stop."""
    ids = problem.network.platforms.ids
    rows = [
        (line.name, ids[platform].partition("~")[0], riders)
        for line, by_pattern in zip(problem.today, assign(problem, problem.today).boardings, strict=False)
        for pattern, boardings in zip(line.patterns, by_pattern, strict=True)
        for platform, riders in zip(pattern.platforms[:-1], boardings, strict=False)
    ]
    table = pd.DataFrame(rows, columns=["route", "stop_id", "boardings"])
    return table.groupby(["route", "stop_id"], as_index=False).sum()


def fitted(table, problem=None, ridership=None, **options):
    problem, inputs = problem or estimated(), Inputs(counts=table, **options)
    counts = read_counts(open_counts(inputs, []), inputs, problem, [])
    return calibrate(problem, from_service=False, counts=counts, ridership=ridership)
