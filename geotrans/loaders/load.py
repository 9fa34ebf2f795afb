"""Tell what kind of source was given, and load it as a problem."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from geotrans.editing.kept import with_redesigned
from geotrans.errors import InputError, NoServiceError, suggest
from geotrans.loaders.benchmark.reader import is_benchmark, read_benchmark
from geotrans.model import Assumptions, Problem
from geotrans.model.assumptions import FITTED_DWELL_MINUTES
from geotrans.model.inputs import Inputs, Source
from geotrans.model.options import flag_of
from geotrans.shipped import shipped

_SHIPPED = ("mandl", "sample-town")
_INVENTED = "Sample Town is invented: its streets, stops, people and buses were generated."
_TEXT_OPTIONS = ("crs", "encoding", "decimal", "swap_xy")
# Options that say how to read an input, and so mean nothing without it.
_NEEDS = {
    "zones": ("zones_layer", "zone_id", "zone_geometry", "population", "jobs", "carless"),
    "stops": ("stops_layer", "stop_id"),
    "od": ("od_layer", "origin", "destination", "trips", "od_hours"),
    "counts": ("counts_layer", "boardings", "counts_period"),
    "boundary": ("boundary_layer",),
}


def load_problem(source: Source, inputs: Inputs, assumptions: Mapping[str, float]) -> Problem:
    """Load any source. `assumptions` replace those that it has by default."""
    check_inputs(source, inputs)
    problem = _load(source, replace(inputs, name=None, redesign=()), assumptions)
    problem = with_redesigned(problem, inputs.redesign)
    return replace(problem, name=inputs.name or problem.name)


def _load(source: Source, inputs: Inputs, assumptions: Mapping[str, float]) -> Problem:
    if not isinstance(source, str | os.PathLike):
        return _load_city((inputs.place or "City").partition(",")[0], source, inputs, assumptions)
    path = Path(source).expanduser()
    if str(source) == "sample-town":
        from geotrans.loaders.places.groups import with_invented_group

        if inputs.zones is None:
            town = with_invented_group(
                _load_sample_town(replace(inputs, group=()), assumptions), inputs.group
            )
        else:
            town = _load_sample_town(inputs, assumptions)
        return replace(town, provenance=replace(town.provenance, credits=(_INVENTED,)))
    if str(source) == "mandl" or is_benchmark(path):
        _refuse_unused(inputs, _TEXT_OPTIONS, f"{source}, which is a benchmark", "Leave it out.")
        return read_benchmark("mandl" if str(source) == "mandl" else path, assumptions, inputs)
    if not path.exists():
        raise InputError(f"{path} does not exist. {_missing_hint(path)}")
    from geotrans.loaders.geopackage import is_ours, read_problem  # heavy, and needless for a benchmark
    from geotrans.loaders.places.groups import with_layers_groups

    if is_ours(path):
        remedy = "Leave it out, or import the original source again with it."
        _refuse_unused(inputs, ("group",), f"{path.name}, which holds a whole problem", remedy)
        return with_layers_groups(read_problem(path, assumptions), path, inputs.group)
    return _load_city(_name_of(path), path, inputs, assumptions)


def _load_sample_town(inputs: Inputs, assumptions: Mapping[str, float]) -> Problem:
    """With its own timetable, unless the user gives stops or a feed, or asks for a time that it lacks."""
    streets = shipped("sample_town/sample_town.osm.pbf")
    if not inputs.gtfs and inputs.stops is None:
        with suppress(NoServiceError):
            feeds = (shipped("sample_town/sample_town_gtfs.zip"),)
            return _load_city("Sample Town", streets, replace(inputs, gtfs=feeds), assumptions)
    return _load_city("Sample Town", streets, inputs, assumptions)


def _load_city(name: str, source: Source, inputs: Inputs, assumptions: Mapping[str, float]) -> Problem:
    from geotrans.loaders.city.build import build_city  # likewise

    if inputs.group and inputs.zones is None:
        raise InputError(
            f'--group "{inputs.group[0]}" names a column of --zones, which is missing. Give both.'
        )
    fitted = {"dwell_minutes": FITTED_DWELL_MINUTES} if inputs.gtfs else {}
    settled, notes = Assumptions(**dict[str, Any](fitted, **assumptions)), list[str]()
    city = build_city(name, source, inputs, settled, notes)
    given = source, inputs.boundary, inputs.stops, inputs.zones, inputs.zone_geometry, inputs.od, *inputs.gtfs
    files = tuple(
        str(Path(file).expanduser().resolve()) for file in given if isinstance(file, str | os.PathLike)
    )
    return replace(city, provenance=replace(city.provenance, files=files))


def _given_options(inputs: Inputs) -> list[str]:
    # A layer may be a DataFrame, which cannot be compared with a default.
    values = ((spec, getattr(inputs, spec.name)) for spec in fields(inputs))
    return [
        spec.name
        for spec, value in values
        if value is not None
        and (spec.default is None or (len(value) if spec.default == () else value != spec.default))
    ]


def check_inputs(source: Source, inputs: Inputs) -> None:
    given = _given_options(inputs)
    is_blank = isinstance(source, str) and not source.strip()
    if is_blank or (source is None and not {"place", "bbox", "boundary"}.intersection(given)):
        raise InputError(
            "Give a source, such as an OpenStreetMap file, or an area to download with --place or --bbox."
        )
    for needed, options in _NEEDS.items():
        if needed not in given and (orphans := [option for option in options if option in given]):
            raise InputError(
                f"{flag_of(orphans[0])} says how to read {flag_of(needed)}, which is missing. Give both."
            )


def _refuse_unused(inputs: Inputs, allowed: tuple[str, ...], reason: str, remedy: str) -> None:
    if unused := [option for option in _given_options(inputs) if option not in allowed]:
        raise InputError(f"{flag_of(unused[0])} has no effect on {reason}. {remedy}")


def _missing_hint(path: Path) -> str:
    try:
        siblings = [entry.name for entry in path.parent.iterdir()]
    except OSError:
        siblings = []
    hint = suggest(path.name, [*_SHIPPED, *siblings])
    return hint if hint.startswith("Did") else "Check the path. To download a city by name, give --place."


def _name_of(path: Path) -> str:
    """A file newport-2023-06-13.osm.pbf is Newport. A model's link.csv takes the name of its folder."""
    stem = path.resolve().name.partition(".")[0]
    if re.fullmatch(r"(links?|nodes?|roads?|streets?|map|export)([_-]\w+)?", stem, re.IGNORECASE):
        stem = path.resolve().parent.name
    words = re.sub(r"([_-](latest|osm|[\d_-]{6,}))+$", "", stem).replace("_", " ").replace("-", " ")
    return (words.title() if words.islower() else words) or "City"
