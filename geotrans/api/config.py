"""Joins a TOML config file with the options given directly, which beat it."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from geotrans.api.options import BENCH, INPUTS, LOAD, PLAN, Option, Table, Values, convert_all
from geotrans.api.values import without_none
from geotrans.errors import InputError, suggest

FilePath = str | os.PathLike[str]

SOURCE = {"source": Option("source", Any, None, "What to plan.", "Inputs")}
_KEYS = SOURCE | BENCH | LOAD | PLAN
_HEADINGS = {option.group.casefold() for option in _KEYS.values()}


def gather(table: Table, given: Mapping[str, Any], config: FilePath | None, *others: str) -> Values:
    """The values of a table's options. One file serves every command, so its other keys are passed over."""
    values = convert_all(table, given, ["config", *others])
    if config is None:
        return values
    stored = _read(table, Path(config))
    if "param" in stored and "param" in values:
        values["param"] = stored["param"] | values["param"]
    if is_imported(values.get("source")):
        stored = {name: value for name, value in stored.items() if name not in INPUTS}
    return stored | values


def is_imported(source: Any) -> bool:
    """Whether this is a GeoPackage of ours, which already holds the inputs that its config file lists."""
    if not isinstance(source, str | os.PathLike) or Path(source).suffix.casefold() != ".gpkg":
        return False
    from geotrans.loaders.geopackage import is_ours

    return is_ours(Path(source))


def _read(table: Table, path: Path) -> Values:
    from geotrans.loaders.config import read_config  # only on demand, to keep --help quick

    values: Values = {}
    for key, value in _entries(read_config(path)):
        name = key.casefold().replace("-", "_")
        if name not in _KEYS:
            raise InputError(f'{path}: there is no key "{key}". {suggest(name, [*_KEYS, *_HEADINGS])}')
        if name in values:
            raise InputError(f'{path}: "{key}" is set twice. Remove one.')
        if name in table:
            values[name] = _anchored(table[name], table[name].convert(value, f"{path}: {key}"), path)
    return values


def _entries(config: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """The keys at the top, and under the optional headings such as [rules]."""
    for key, value in config.items():
        if key.casefold() in _HEADINGS and isinstance(value, Mapping):
            yield from value.items()
        else:
            yield key, value


def _anchored(option: Option, value: Any, config: Path) -> Any:
    """The value, with any paths in it taken from the config file's folder."""
    if without_none(option.hint) is Any:
        return _beside(config, option, value)
    if get_args(option.hint) == (Any, ...):
        return tuple(_beside(config, option, item) for item in value)
    return value


def _beside(config: Path, option: Option, text: Any) -> Path | str:
    if not isinstance(text, str):
        raise InputError(f"{config}: {option.name} is {text!r}. Give a path in quotes.")
    path = config.parent / Path(text).expanduser()
    is_name = option.name == "source" and text == Path(text).stem and not path.exists()  # such as "mandl"
    return text if is_name else path
