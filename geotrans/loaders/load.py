"""Tell what kind of source was given, and load it as a problem."""

from collections.abc import Mapping
from pathlib import Path

from geotrans.loaders import basemap
from geotrans.loaders.benchmark import is_benchmark, read_benchmark
from geotrans.loaders.city import build_city
from geotrans.loaders.osm.file import read_osm_file
from geotrans.model import Assumptions, Problem
from geotrans.model.inputs import Inputs, Source
from geotrans.shipped import shipped


def load_problem(source: Source, inputs: Inputs, assumptions: Mapping[str, float]) -> Problem:
    if source == "mandl" or is_benchmark(Path(source)):
        return read_benchmark(source, assumptions, inputs)
    path = shipped("sample_town/sample_town.osm.pbf") if source == "sample-town" else Path(source)
    notes: list[str] = []
    base = basemap.of_extract(read_osm_file(path), None, str(path), notes)
    return build_city(path.name.partition(".")[0], base, inputs, Assumptions(**assumptions), notes)
