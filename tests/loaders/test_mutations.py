"""Damaged files give a valid result, which the readings assert, or an InputError; never anything else."""

import random
import re

import pytest

from geotrans.errors import InputError
from geotrans.loaders.gtfs.reader import read_timetable
from geotrans.model.inputs import Inputs
from tests.loaders.readings import READINGS
from tests.loaders.samples import FEED, save, zipped

ROUNDS = 60
TOKENS = (
    *("", " ", "0", "1", "-1", "2.5", "1,234", "1e308", "1e999", "nan", "inf", "-inf", "9" * 30, "²", "٣"),
    *(
        "Total",
        "null",
        "true",
        "[]",
        "{}",
        "25:61:00",
        "00010101",
        "99991231",
        "POINT (1 1)",
        "LINESTRING EMPTY",
    ),
    *('"', "'", ",", ";", "\t", "\n", "\r", "-", "#", "\\", "\0", "\x1a", "\x85", "\ufeff"),
)


def mutate(text, rng):
    """Change a file's cells, lines or bytes, one to three times."""
    data = text.encode()
    for _ in range(rng.randint(1, 3)):
        parts = re.split(rb"([,\n :\[\]])", data) if rng.random() < 0.7 else data.splitlines(True) or [b""]
        one, other = rng.randrange(len(parts)), rng.randrange(len(parts))
        token = rng.choice(TOKENS).encode()
        parts[one:] = rng.choice(
            [
                [token, *parts[one + 1 :]],
                [token, *parts[one + 1 :]],
                [token, *parts[one:]],
                [parts[other], *parts[one + 1 :]],
                [parts[other], *parts[one:]],
                [rng.randbytes(2), *parts[one:]],
                parts[one + 1 :],
                [],
            ]
        )
        data = b"".join(parts)
    return data


@pytest.mark.parametrize("kind", READINGS)
def test_a_mutated_file_is_read_or_refused(tmp_path, kind):
    files, read = READINGS[kind]
    rng, refused = random.Random(kind), 0
    for _ in range(ROUNDS):
        name = rng.choice(sorted(files))
        try:
            read(save(tmp_path, {**files, name: mutate(files[name], rng)}))
        except InputError:
            refused += 1
    assert 0 < refused < ROUNDS


def test_a_damaged_zip_is_read_or_refused(tmp_path):
    path, rng, refused = zipped(tmp_path / "feed.zip", FEED), random.Random(1), 0
    whole = path.read_bytes()
    for _ in range(ROUNDS):
        at = rng.randrange(len(whole))
        path.write_bytes(whole[:at] + rng.randbytes(2) + whole[at + 2 :])
        try:
            assert read_timetable([path], Inputs(), []).timetable.routes
        except InputError:
            refused += 1
    assert refused > ROUNDS / 3
