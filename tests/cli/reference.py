"""What derives from the table of options: the reference in docs/command-line.md, and the keywords' types.

`python -m tests.cli.reference` rewrites both.
"""

from geotrans.api.options import (
    ASSUMPTIONS,
    BENCH,
    EVALUATE,
    EXPORT,
    INPUTS,
    LOAD,
    OUTPUT,
    PLAN,
    RULES,
    SEARCH,
    SERVICE,
)
from geotrans.api.signatures import accepted_type
from geotrans.cli.flags import metavar
from tests.api.fixtures import ROOT

PAGE = ROOT / "docs" / "command-line.md"
HEADING = "## Reference\n"
SECTIONS = {
    "Inputs": ("For `import`, `plan` and `evaluate`.", INPUTS),
    "Rules": ("For `plan`, and where they apply for `evaluate` and `bench`.", RULES),
    "Search": ("For `plan`, and where they apply for `bench`.", SEARCH),
    "Output": ("`import` and `bench` take the first two.", OUTPUT),
    "Bench": ("For `bench`.", {name: option for name, option in BENCH.items() if option.group == "Bench"}),
    "Service": ("Config keys for `plan` and `evaluate`: see [the timetable](timetable.md).", SERVICE),
    "Assumptions": ("Config keys, with a city's defaults. A benchmark has no dwell or layover.", ASSUMPTIONS),
}

KEYWORDS = ROOT / "geotrans" / "api" / "keywords.py"
KEYWORDS_HEAD = '''"""The keywords' types. Written by `python -m tests.cli.reference`: do not edit."""

from collections.abc import Mapping
from typing import Any, TypedDict

from geotrans.api.signatures import Count, Number, Several, Text
'''
# For each function: its options, and the function whose keywords it extends.
FUNCTIONS = {
    "Load": (LOAD, None),
    "Export": (EXPORT, None),
    "Evaluate": (EVALUATE, "Export"),
    "Plan": (PLAN, "Evaluate"),
    "Bench": (LOAD | BENCH, "Load"),
}


def usage(option):
    if not option.has_flag:
        return option.name
    if option.hint is bool:
        return f"{option.flag}, --no-{option.flag[2:]}" if option.default else option.flag
    return f"{option.flag} {metavar(option)}".replace("|", r"\|")


def current_page():
    lines = [PAGE.read_text(encoding="utf-8").partition(HEADING)[0] + HEADING.strip()]
    for heading, (text, table) in SECTIONS.items():
        lines += ["", f"### {heading}", "", text, "", "| option | meaning |", "| --- | --- |"]
        lines += [f"| `{usage(option)}` | {option.description} |" for option in table.values()]
    return "\n".join(lines) + "\n"


def current_keywords():
    lines = [KEYWORDS_HEAD.rstrip()]
    for function, (table, base) in FUNCTIONS.items():
        inherited = FUNCTIONS[base][0] if base else {}
        if not inherited.items() <= table.items():
            base, inherited = None, {}
        lines += [
            "",
            "",
            f"class {function}Keywords({f'{base}Keywords' if base else 'TypedDict'}, total=False):",
        ]
        for name, option in table.items():
            if name not in inherited:
                lines.append(f"    {name}: {accepted_type(option.hint)} | None")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
    KEYWORDS.write_text(current_keywords(), encoding="utf-8")
