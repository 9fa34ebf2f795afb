"""The TOML file given with --config. Its keys are checked by whoever takes them."""

import re
import tomllib
from pathlib import Path
from typing import Any

from geotrans.errors import InputError
from geotrans.loaders.tables.text import read_text

_WINDOWS_PATH = re.compile(r'=\s*\[?\s*"[^"]*\\')


def read_config(path: str | Path) -> dict[str, Any]:
    """The file's keys and tables."""
    path = Path(path)
    text = read_text(path, notes=[])
    try:
        config = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(_explain(error, path, text.rstrip().split("\n"))) from None
    _check_values(config, path)
    return config


def _explain(error: Exception, path: Path, lines: list[str]) -> str:
    cause, _, place = str(error).partition(" (at ")
    found = re.search(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()
    if _WINDOWS_PATH.search(line):
        remedy = "Put a Windows path in single quotation marks, or write it with forward slashes."
    elif re.search("[“”\N{LEFT SINGLE QUOTATION MARK}\N{RIGHT SINGLE QUOTATION MARK}]", line):
        remedy = 'Use straight quotation marks (").'
    elif re.search(r"=\s*\d+,\d", line):
        remedy = "Write a decimal point, or a list in square brackets."
    elif "overwrite" in cause or "twice" in cause:
        remedy = "Give each key and table once."
    else:
        remedy = (
            'Write key = value, with text in quotation marks (period = "07:00-09:00"), and true or false.'
        )
    return f"{path.name} line {number} is not TOML ({cause}): {line[:80]}. {remedy}"


def _check_values(value: Any, path: Path, key: str = "") -> None:
    """Refuse text that would not be what its writer meant."""
    if isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else ((key, item) for item in value):
            _check_values(item, path, name)
    elif isinstance(value, str) and key != "where" and re.search("[\t\n\r\b\f]", value):
        raise InputError(
            f"{path.name}: {key} holds a backslash that TOML takes as an escape. "
            "Put a Windows path in single quotation marks, or write it with forward slashes."
        )
