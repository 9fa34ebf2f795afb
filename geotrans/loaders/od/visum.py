"""Visum's text matrices: $V and $T (rows of cells), $O (a pair a line), $E and $S (an origin a line)."""

import re

import numpy as np

from geotrans.errors import InputError
from geotrans.loaders.od.model_text import Line, trips_between, zone_ids
from geotrans.loaders.od.tables import TripTable
from geotrans.model import Floats, limits
from geotrans.model.inputs import Inputs

Cells = tuple[Floats, Floats, Floats]  # origins, destinations and trips
VISUM_HEAD = re.compile(r'\s*(?:\*.*\n\s*)*"?\$([VO0EST])([A-Z]{0,3})(?:;|"?[ \t,]*$)', re.MULTILINE)


def parse_visum(text: str, label: str, inputs: Inputs, notes: list[str]) -> TripTable:
    """The matrix, times the factor in its header."""
    if (head := VISUM_HEAD.match(text)) is None:
        raise InputError(f"{label} does not begin with a format such as $V or $O. Export the matrix again.")
    layout, flags = head.groups()
    lines = _data_lines(text, label)[1 if "M" in flags else 0 :]  # M: a line for the mode comes first
    factor = 1.0
    if "N" not in flags and len(lines) > 1 and len(lines[0].text.split()) == 2:
        _report_interval(lines[0], label, inputs, notes)
        if len(stated := lines[1].numbers()) != 1:
            raise lines[1].fault("should hold the factor")
        factor, lines = stated[0], lines[2:]
    if not lines:
        raise InputError(f"{label} has no rows below its header. Check that the file is whole.")
    if factor != 1:
        notes.append(f"The trips of {label} were multiplied by its factor, {factor:g}.")
    if layout in "VT":
        origins, destinations, trips = _rows_of_cells(lines, label, sides=1 if layout == "V" else 2)
    else:
        origins, destinations, trips = _pairs(lines, signed=layout == "E")
    return trips_between(origins, destinations, trips * factor, label)


def _data_lines(text: str, label: str) -> list[Line]:
    """Those between the format's line and the names of the zones, less comments."""
    lines, marks = [], 0
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        marks += line.startswith(("$", '"$'))
        if marks == 1 and line and not line.startswith(("*", "$", '"$')):
            lines.append(Line(f"{label} line {number}", line))
    return lines


def _report_interval(line: Line, label: str, inputs: Inputs, notes: list[str]) -> None:
    """Models seldom keep the header's interval true, so it is shown and not applied."""
    times = [re.fullmatch(r"\.?(\d{1,3})(?:[.,:](\d\d?))?", time) for time in line.text.split()]
    hours = [int(time[1]) + int((time[2] or "0").ljust(2, "0")) / 60 for time in times if time]
    if len(hours) == 2 and (span := hours[1] - hours[0]) > 0 and span != 1 and inputs.od_hours == 1:
        notes.append(
            f"{label} says that it covers {span:g} hours, but its trips were taken as one hour's. "
            f"--od-hours {span:g} spreads them."
        )


def _rows_of_cells(lines: list[Line], label: str, sides: int) -> Cells:
    """The number of zones on each side, their ids, and then every cell, broken into lines anyhow."""
    counts = np.concatenate([line.numbers() for line in lines[:sides]])[:sides]
    sizes = [int(count) for count in zone_ids(counts.tolist(), label)]
    limits.check_size(max(sizes), limits.ZONES, "zones", label, "Export it in the $O format.")
    numbers = np.concatenate([line.numbers() for line in lines])[sides:]
    needed = sum(sizes) + sizes[0] * sizes[-1]
    if len(numbers) != needed:
        raise InputError(
            f"{label} has {len(numbers):,} zone numbers and cells, but {sizes[0]:,} by {sizes[-1]:,} zones "
            f"need {needed:,}. Check that the file is whole."
        )
    side, top = numbers[: sizes[0]], numbers[sum(sizes) - sizes[-1] : sum(sizes)]
    if len(set(side)) < len(side) or len(set(top)) < len(top):
        raise InputError(f"{label} lists a zone twice. Give each its own number.")
    cells = numbers[sum(sizes) :].reshape(len(side), len(top))
    rows, columns = np.nonzero(cells)
    return side[rows], top[columns], cells[rows, columns]


def _pairs(lines: list[Line], signed: bool) -> Cells:
    """An origin, and then destinations with their trips. A line with no origin continues the one above."""
    origins: list[float] = []
    rests: list[Floats] = []
    for line in lines:
        numbers = line.numbers()
        if len(numbers) % 2 and len(numbers) > (0 if signed else 1):
            origins.append(-numbers[0] if signed else numbers[0])
        elif origins and len(numbers) % 2 == 0 and (signed or len(rests[-1]) > 2):
            origins.append(origins[-1])
        else:
            raise line.fault("needs an origin, a destination and trips")
        rests.append(numbers[len(numbers) % 2 :])
    cells = np.concatenate(rests)
    return np.repeat(origins, [len(rest) // 2 for rest in rests]), cells[::2], cells[1::2]
