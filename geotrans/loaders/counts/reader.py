"""Read a table of boardings, join it to today's timetable, and report what did not join."""

from collections.abc import Sequence

import numpy as np

from geotrans.errors import InputError
from geotrans.loaders.counts.joining import UNKNOWN, Join, join_routes, join_stops
from geotrans.loaders.counts.rows import (
    BOARDINGS,
    ROUTES,
    STOP_CODES,
    STOP_IDS,
    STOP_NAMES,
    CountRows,
    count_rows,
    rows_named,
)
from geotrans.loaders.layers.files import open_layer
from geotrans.loaders.layers.request import Request
from geotrans.loaders.tables.cells import fold
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Flags, Problem, Timetable
from geotrans.model.counts import ALL, Counts
from geotrans.model.inputs import Inputs, period_minutes
from geotrans.wording import Caution, counted

_WORRYING_SHARE = 0.1


def open_counts(inputs: Inputs, notes: list[str]) -> Table:
    named = (inputs.boardings,) if inputs.boardings else ()
    expect = (*named, *BOARDINGS, *STOP_IDS, *STOP_CODES, *STOP_NAMES, *ROUTES)
    return open_layer(
        inputs.counts, Request("counts", inputs.counts_layer, (0, 1), expect), inputs, notes
    ).table


def read_counts(table: Table, inputs: Inputs, problem: Problem, notes: list[str]) -> Counts:
    timetable = problem.timetable
    if timetable is None:
        raise InputError(
            f"{table.label} counts riders on today's buses, but {problem.name} has no timetable. Import it "
            "with --gtfs, or give only a weekday's total with --ridership."
        )
    platforms = timetable.platforms
    routes_known = (name for route in timetable.routes for name in (route.id, route.name, route.long_name))
    known = set(map(fold, (*platforms.ids, *platforms.codes, *platforms.names, *routes_known)))
    rows = count_rows(table, inputs.boardings, problem.day, known, notes)
    stops, routes = join_stops(rows, timetable), join_routes(rows, timetable)
    joined = _report(rows, stops, routes, timetable.on(problem.day), notes)
    pairs, pair_of = np.unique(
        np.column_stack([stops.of_row, routes.of_row])[joined], axis=0, return_inverse=True
    )
    first_of_group = [routes.of_member.tolist().index(group) for group in range(routes.of_member.max() + 1)]
    return Counts(
        label=table.label,
        boardings=np.bincount(pair_of.ravel(), rows.boardings[joined]).astype(np.float64),
        place=pairs[:, 0],
        route=pairs[:, 1],
        place_of_platform=stops.of_member,
        route_of_route=routes.of_member,
        route_names=tuple(timetable.routes[row].name for row in first_of_group),
        hours=period_minutes(inputs.counts_period, "--counts-period") if inputs.counts_period else None,
    )


def _report(rows: CountRows, stops: Join, routes: Join, day: Timetable, notes: list[str]) -> Flags:
    """Say which rows name nothing that runs on the day, and return the others."""
    place, route = stops.of_member[day.calls.platform], routes.of_member[day.trips.route[day.calls.trip]]
    running = set(map(tuple, np.unique(np.column_stack([place, route]), axis=0).tolist()))
    running |= {(at, ALL) for at, _ in running} | {(ALL, on) for _, on in running}
    joined = np.array(
        [pair in running for pair in zip(stops.of_row.tolist(), routes.of_row.tolist(), strict=True)]
    )
    no_route = routes.of_row == UNKNOWN
    no_stop = (stops.of_row == UNKNOWN) & ~no_route
    faults = [
        _fault(rows, no_route, rows.route_columns, "the timetable has no such route"),
        _fault(rows, no_stop, rows.stop_columns, "the timetable has no such stop, or several of that name"),
        _fault(
            rows,
            ~joined & ~no_route & ~no_stop,
            (*rows.stop_columns[:1], *rows.route_columns[:1]),
            "no such bus calls there on the day planned for",
        ),
    ]
    listed, label = " ".join(filter(None, faults)), rows.table.label
    if not rows.boardings[joined].any():
        raise InputError(
            f"No count of {label} joins the timetable. {listed} Name stops by the feed's stop_id, "
            f'stop_code or stop_name, such as "{day.platforms.ids[0]}", and routes as riders do, such as '
            f'"{day.routes[0].name}".'
        )
    share = rows.boardings[~joined].sum() / rows.boardings.sum()
    riders = counted(round(rows.boardings[joined].sum()), "boarding")
    found = f"Joined {counted(joined.sum(), 'count')} of {label}, with {riders}."
    if listed:
        found += f" Left out {share:.0%} of its boardings. {listed} "
        found += "Correct those rows, or give the feed and --date of the counts."
    notes.append(Caution(found) if share > _WORRYING_SHARE else found)
    return joined


def _fault(rows: CountRows, faulty: Flags, columns: Sequence[Column], complaint: str) -> str:
    if not faulty.any():
        return ""
    worst = int(np.argmax(np.where(faulty, rows.boardings, -1)))
    cells = " and ".join(f'{column.name} "{column.texts()[worst][:40]}"' for column in columns[:2])
    example = (
        cells
        if faulty.sum() == 1
        else f"the busiest is {rows.table.row_noun} {rows.table.rows[worst]}, {cells}"
    )
    return f"{rows_named(rows.table, faulty)}: {complaint} ({example})."
