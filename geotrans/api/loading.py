"""`load`: from any source to a problem."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from geotrans.api.config import SOURCE, FilePath, gather
from geotrans.api.demand import load_calibrated
from geotrans.api.keywords import LoadKeywords
from geotrans.api.options import ASSUMPTIONS, LOAD, build, pick
from geotrans.api.signatures import with_keywords
from geotrans.errors import InputError
from geotrans.model import Assumptions, Problem
from geotrans.model.inputs import Inputs, Source, is_collection


@with_keywords(LOAD)
def load(
    source: Source | None = None, *, config: FilePath | None = None, **options: Unpack[LoadKeywords]
) -> Problem:
    """Build a problem: the stop graph, the demand and, with a timetable, today's network.

    `source` is "mandl", "sample-town", a benchmark folder, an OSM file, a road layer, a GeoDataFrame, a fiona
    collection, a graph or a GeoPackage that geotrans wrote. Leave it out to download `place` or `bbox`. The
    options beat those in the TOML file `config`.
    """
    values = gather(SOURCE | LOAD, {"source": source, **options}, config)
    build(Assumptions, values)  # refuses a bad value before the long work
    problem = load_calibrated(values.get("source"), build(Inputs, values), pick(values, ASSUMPTIONS))
    if problem.timetable:
        from geotrans.service.layover import with_todays_layover

        problem = with_todays_layover(problem, given=values)
    return with_inputs(problem, [*filter(is_collection, values.values()), values.get("counts")])


def with_inputs(problem: Problem, inputs: Iterable[Any]) -> Problem:
    """The problem with more files to its name, which no export will then overwrite unasked."""
    paths = (source.path if is_collection(source) else source for source in inputs)
    files = [str(Path(path).resolve()) for path in paths if isinstance(path, str | Path)]
    files = list(dict.fromkeys([*problem.provenance.files, *files]))
    return replace(problem, provenance=replace(problem.provenance, files=tuple(files)))


def check_problem(problem: Any) -> None:
    """Catch the slip of passing a source where a loaded problem belongs."""
    if not isinstance(problem, Problem):
        raise InputError(f"Expected a problem, not {type(problem).__name__}. Get one from geotrans.load.")
