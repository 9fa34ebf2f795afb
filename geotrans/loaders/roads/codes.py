"""--codes: what the user says the values in a column of the roads mean."""

import re
from collections.abc import Collection
from typing import NamedTuple

from geotrans.errors import InputError, suggest
from geotrans.loaders.roads.classes import MEANINGS
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column, Table
from geotrans.model.inputs import Inputs

DIRECTIONS = {
    "both": (True, True),
    "forward": (True, False),
    "backward": (False, True),
    "closed": (False, False),
}
_FORM = 'Write it as "COLUMN: CODE=MEANING, CODE=MEANING", such as "oneway: 0=both, 1=forward, 2=backward".'


class Coding(NamedTuple):
    column: Column
    meanings: dict[str, str]  # by each code's `loose_id`


class Codes(NamedTuple):
    direction: Coding | None
    kind: Coding | None


def read_codes(table: Table, inputs: Inputs) -> Codes:
    """The meanings show whether a column holds directions or kinds of road."""
    codings = [_coding(text, table) for text in inputs.codes]
    return Codes(
        direction=_one(codings, DIRECTIONS, inputs.direction, "--direction"),
        kind=_one(codings, MEANINGS, inputs.road_class, "--road-class"),
    )


def _coding(text: str, table: Table) -> Coding:
    head, equals, tail = text.partition("=")
    name, _, first_code = head.rpartition(":")
    pairs = [pair.split("=") for pair in re.split("[,;]", first_code + equals + tail) if pair.strip()]
    column = table.choose(name.strip(), "--codes", ()) if name.strip() else None
    if column is None or not pairs or any(len(pair) != 2 for pair in pairs):
        raise InputError(f'--codes is "{text}". {_FORM}')
    meanings = {cells.loose_id(code.strip()): meaning.strip().casefold() for code, meaning in pairs}
    known = MEANINGS if not MEANINGS.keys().isdisjoint(meanings.values()) else DIRECTIONS
    for meaning in meanings.values():
        if meaning not in known:
            choices = known if not known.keys().isdisjoint(meanings.values()) else [*DIRECTIONS, *MEANINGS]
            raise InputError(
                f'--codes: "{meaning}" is no meaning for {column.name}. {suggest(meaning, choices)}'
            )
    return Coding(column, meanings)


def _one(codings: list[Coding], known: Collection[str], named: str | None, flag: str) -> Coding | None:
    own = [coding for coding in codings if next(iter(coding.meanings.values())) in known]
    if not own:
        return None
    names = {coding.column.key for coding in own} | ({cells.fold(named)} if named else set())
    if len(names) > 1:
        raise InputError(
            f"--codes and {flag} can speak of only one column, not {' and '.join(sorted(names))}."
        )
    return Coding(own[0].column, {code: word for coding in own for code, word in coding.meanings.items()})
