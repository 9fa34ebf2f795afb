"""Which column holds the ids of zones or stops. Files are always matched by id, never by position."""

from collections.abc import Callable, Sequence

from geotrans.errors import InputError
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column, Table

_ROW_COUNTERS = ("fid", "ogcfid", "objectid", "oid", "gid", "index", "unnamed0", "row", "")


def id_candidates(
    table: Table, given: str | None, flag: str, usual: Sequence[str]
) -> list[tuple[int, Column]]:
    """The columns that could hold ids, each after its rank: the lower, the likelier."""
    if named := table.choose(given, flag, ()):
        return [(0, named)]
    keys = [cells.fold(name) for name in usual]
    ranked = []
    for column in table.columns:
        texts = [text for text in column.distinct[1] if text]
        filled = int((~column.blank()).sum())
        # A repeat or two must not hide the id column, or another would silently stand in for it.
        if not texts or len(texts) < min(0.8 * filled, filled - 1):
            continue
        if column.key in keys:
            ranked.append((0, column))
        elif column.key in _ROW_COUNTERS:
            ranked.append((3, column))
        elif not any("." in text or "," in text or len(text) > 80 for text in cells.tidy_ids(texts[:50])):
            is_code = column.key.endswith(("id", "code", "cd")) or not column.is_numeric()
            ranked.append((1 if is_code else 2, column))
        elif "name" in column.key:
            ranked.append((2, column))
    return sorted(ranked, key=lambda pair: (pair[0], keys.index(pair[1].key) if pair[0] == 0 else 0))


def choose_id_column(
    table: Table,
    given: str | None,
    flag: str,
    usual: Sequence[str],
    share_known: Callable[[Sequence[str]], float] | None = None,
) -> Column | None:
    """The likeliest column; or, where another file names the rows, the one that holds its ids."""
    candidates = id_candidates(table, given, flag, usual)
    if given is None and share_known is not None:
        shares = [(rank, share_known(column.distinct[1]), column) for rank, column in candidates]
        if matches := [(rank, -share, column) for rank, share, column in shares if share >= 0.5]:
            rank, share, best = min(matches, key=lambda match: match[:2])
            for rival in (match[2] for match in matches if match[:2] == (rank, share)):
                if list(map(cells.loose_id, rival.texts())) != list(map(cells.loose_id, best.texts())):
                    raise InputError(
                        f"{table.label}: the ids could be in column {best.name} or {rival.name}. "
                        f"Name one with {flag}."
                    )
            return best
    for rank, column in candidates:
        if rank == 0 or column.key == "id":
            return column
    fit = (
        c for rank, c in candidates if rank == 1 and len(c.distinct[1]) == len(table) and not c.blank().any()
    )
    return next(fit, None)


def ids_of(
    table: Table, column: Column | None, given: str | None, flag: str, notes: list[str]
) -> tuple[str, ...]:
    """The ids in a column, or the rows' numbers where there is none."""
    if column is None:
        notes.append(f"{table.label} has no column of ids, so its rows were numbered. {flag} names one.")
        return tuple(f"row{number}" for number in range(1, len(table) + 1))
    if given is None and column.key not in ("id", cells.fold(flag)):
        notes.append(f"Ids were read from column {column.name} of {table.label}. {flag} names another.")
    return tuple(column.unique_ids(f"Give each row its own id, or name another column with {flag}."))
