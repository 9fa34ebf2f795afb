"""Load a problem, and settle its demand on today's service, counts and ridership."""

from collections.abc import Mapping
from dataclasses import replace

from geotrans.api.config import is_imported
from geotrans.errors import InputError
from geotrans.loaders.load import check_inputs, load_problem
from geotrans.model import Problem
from geotrans.model.inputs import Inputs, Source


def load_calibrated(source: Source, inputs: Inputs, assumptions: Mapping[str, float]) -> Problem:
    """A GeoPackage's demand is already settled, and changes only for new counts or ridership."""
    check_inputs(source, inputs)
    notes: list[str] = []
    table = None
    if inputs.counts is not None:
        from geotrans.loaders.counts.reader import open_counts, read_counts  # heavy, as is the fitting

        table = open_counts(inputs, notes)  # before the long work, so that a bad file fails early
    problem = load_problem(source, _without_riders(source, inputs), assumptions)
    # Routes from a map are too patchy, and their headways only assumed, to show where the riders are.
    from_service = problem.demand.modelled and bool(problem.timetable) and not is_imported(source)
    if not (from_service or table is not None or inputs.ridership):
        return problem
    if not problem.is_city:
        raise InputError(
            f"{problem.name} is a benchmark, whose demand is given. Leave out --counts and --ridership."
        )
    from geotrans.calibration.calibrate import calibrate

    counts = None if table is None else read_counts(table, inputs, problem, notes)
    provenance = replace(problem.provenance, notes=(*problem.provenance.notes, *notes))
    return calibrate(
        replace(problem, provenance=provenance),
        from_service=from_service,
        counts=counts,
        ridership=inputs.ridership,
    )


def _without_riders(source: Source, inputs: Inputs) -> Inputs:
    """The options that are left for the source. A GeoPackage takes none on how to read text."""
    inputs_left = replace(
        inputs, counts=None, counts_layer=None, counts_period=None, boardings=None, ridership=None
    )
    if inputs.counts is not None and is_imported(source):
        return replace(inputs_left, encoding=None, decimal=None)
    return inputs_left
