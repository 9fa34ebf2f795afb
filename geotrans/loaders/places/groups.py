"""The --group columns of the zones: counts, shares or percentages of each zone's residents."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from geotrans.errors import InputError
from geotrans.loaders.layers.reader import read_layer
from geotrans.loaders.layers.request import Request
from geotrans.loaders.tables.cells import IdIndex, fold
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Floats, Problem
from geotrans.model.groups import Group, groups_in
from geotrans.model.inputs import Inputs
from geotrans.wording import counted

_NAMES_A_RATE = re.compile(
    r"%|pct|pcnt|percent|porcent|prozent|(^|[\W_])(pc|perc|share)($|[\W_])", re.IGNORECASE
)
_INVENTED = "low_income"
_ROUNDING = 0.5  # people


def read_groups(
    table: Table, names: Sequence[str], population: Floats | None, notes: list[str]
) -> tuple[Group, ...]:
    """Each name is a column, or PART/WHOLE: one column out of another, or out of a number such as 100."""
    return tuple(_read_group(table, name, population, notes) for name in dict.fromkeys(names))


def with_layers_groups(problem: Problem, path: Path, names: Sequence[str]) -> Problem:
    """A GeoPackage's problem, with the groups that someone has added to its zones layer as columns."""
    zones, notes = problem.demand.zones, list[str]()
    stored = {fold(group.name) for group in zones.groups}
    if not (wanted := [name for name in names if not stored & {fold(name), fold(name.partition("/")[0])}]):
        return problem
    table = read_layer(path, Request("zones", "zones", (0, 2)), Inputs(), []).table
    read = read_groups(table, wanted, table.require("population").amounts(missing=0.0), notes)
    rows = IdIndex(table.texts("zone_id")).positions(zones.ids)
    return _with_groups(problem, zones.groups + groups_in(read, rows), notes)


def with_invented_group(town: Problem, names: Sequence[str]) -> Problem:
    """The sample town's one group: a tenth of the residents in the north-east, half in the south-west."""
    for name in names:
        if fold(name) != fold(_INVENTED):
            raise InputError(f'The sample town has no group "{name}" (--group), only {_INVENTED}.')
    south_west = -town.demand.zones.xy.sum(axis=1)
    rise = (south_west - south_west.min()) / (np.ptp(south_west) or 1)
    return _with_groups(town, (Group(_INVENTED, 0.1 + 0.4 * rise),), [])


def _with_groups(problem: Problem, groups: tuple[Group, ...], notes: list[str]) -> Problem:
    demand = replace(problem.demand, zones=replace(problem.demand.zones, groups=groups))
    provenance = replace(problem.provenance, notes=(*problem.provenance.notes, *notes))
    return replace(problem, demand=demand, provenance=provenance)


def _read_group(table: Table, name: str, population: Floats | None, notes: list[str]) -> Group:
    part, slash, whole = (name, "", "") if table.find(name) else name.partition("/")
    column = _column(table, part)
    values = _amounts(column, notes)
    if not values.any():
        raise InputError(f"Column {column.name} of {table.label} holds nobody. Check --group.")
    base, meaning = _stated_base(table, whole, notes) if slash else _usual_base(column, values, population)
    slack = np.where(np.isin(base, (1, 100)), 1e-6, _ROUNDING)
    column.refuse(
        values > base + slack,
        f"is more than everyone there, read as {meaning} (--group). "
        f"Correct it, or name the total that it is part of: --group {column.name}/COLUMN.",
    )
    share = np.divide(values, base, out=np.zeros(len(values)), where=base > 0).clip(max=1)
    overall = np.average(share, weights=population)
    notes.append(f"Group {column.name} of {table.label} was read as {meaning}: {overall:.0%} of residents.")
    return Group(column.name, share)


def _column(table: Table, name: str) -> Column:
    column = table.choose(name.strip(), "--group", ())
    assert column is not None
    return column


def _amounts(column: Column, notes: list[str]) -> Floats:
    """Censuses leave small counts blank, so a blank is nobody, and is reported."""
    if _has_percent_signs(column):
        column = Column(
            column.table, column.name, column.map(lambda text: text.removesuffix("%").strip(), object)
        )
    values = column.amounts(missing=np.nan)
    if blank := int(np.isnan(values).sum()):
        notes.append(
            f"{counted(blank, 'zone has', 'zones have')} no value in column {column.name}, and got 0."
        )
    return np.nan_to_num(values)


def _has_percent_signs(column: Column) -> bool:
    return any(text.endswith("%") for text in column.distinct[1])


def _stated_base(table: Table, whole: str, notes: list[str]) -> tuple[Floats, str]:
    if not table.find(whole) and re.fullmatch(r"\s*[1-9]\d*\s*", whole):
        return np.full(len(table), float(whole)), f"parts of {whole.strip()}"
    column = _column(table, whole)
    return _amounts(column, notes), f"a part of {column.name}"


def _usual_base(column: Column, values: Floats, population: Floats | None) -> tuple[Floats, str]:
    fractions = values.max() <= 1 or np.median(values[values > 0]) < 1
    if _has_percent_signs(column) or (_NAMES_A_RATE.search(column.name) and not fractions):
        return np.full(len(values), 100.0), "percentages"
    if fractions:
        return np.ones(len(values)), "shares"
    if population is None:
        raise InputError(
            f"Column {column.name} of {column.table.label} holds counts (--group), but no column holds the "
            f"residents. Name one with --population, or give --group {column.name}/COLUMN."
        )
    return population, "counts of people"
