"""The columns of --zones that say who rides the bus, beside residents and jobs."""

import re

import numpy as np

from geotrans.city.demand.gravity import Clues
from geotrans.errors import InputError
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Floats

_CARLESS = re.compile(r".*((no|zero|without|0)(cars?|veh(icles?)?|autos?)|carless).*")
_SHARE = re.compile(r".*(pct|percent|share|prop|rate).*")
_HOUSEHOLDS = ("households", "hh", "total_households", "tot_hh", "hhs")
_STUDENTS = ("students", "enrolment", "enrollment", "pupils")
_PERSONS_A_HOUSEHOLD = 2.4


def read_clues(table: Table, carless: str | None, residents: Floats | None, notes: list[str]) -> Clues:
    """`carless` is the column of households with no car, if the user named it."""
    found = (column for column in table.columns if _CARLESS.fullmatch(column.key) and _holds_amounts(column))
    column = table.choose(carless, "--carless", ()) or next(found, None)
    no_car = None if column is None else _carless_share(column, residents)
    if column and no_car is not None:
        notes.append(
            f"Column {column.name} of {table.label} was read as households with no car "
            f"({np.average(no_car, weights=residents):.0%}), who ride more. --carless names another."
        )
    students = table.find(*_STUDENTS)
    if not (students and _holds_amounts(students)):
        return Clues(no_car)
    notes.append(f"Column {students.name} of {table.label} was read as students, who draw trips as jobs do.")
    return Clues(no_car, students.amounts(missing=0.0))


def _holds_amounts(column: Column) -> bool:
    """A column that the user did not name is no reason to refuse the file."""
    try:
        return bool(column.amounts(missing=0.0).any())
    except InputError:
        return False


def _carless_share(column: Column, residents: Floats | None) -> Floats | None:
    """From a share, a percentage or a count. A zone with no figure gets the mean."""
    values, households = column.amounts(missing=np.nan), column.table.find(*_HOUSEHOLDS)
    most = np.nanmax(values, initial=0)
    if most <= 1 or (most <= 100 and (_SHARE.fullmatch(column.key) or "%" in column.name)):
        whole = np.full(len(values), 1.0 if most <= 1 else 100.0)
    elif households and _holds_amounts(households):
        whole = households.amounts(missing=0.0)
    elif residents is not None:
        whole = residents / _PERSONS_A_HOUSEHOLD
    else:
        return None
    known = ~np.isnan(values) & (whole > 0)
    usual = np.full(len(values), values[known].sum() / (whole[known].sum() or 1))
    return np.minimum(np.divide(values, whole, out=usual, where=known), 1)
