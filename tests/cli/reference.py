"""The reference at the end of docs/command-line.md. `python -m tests.cli.reference` rewrites it."""

from geotrans.api.options import ASSUMPTIONS, BENCH, INPUTS, OUTPUT, RULES, SEARCH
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
    "Assumptions": ("Config keys, with a city's defaults. A benchmark has no dwell or layover.", ASSUMPTIONS),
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


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
