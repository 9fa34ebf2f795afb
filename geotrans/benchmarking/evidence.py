"""What `bench -o DIR` keeps: each row's best route set under the command that found it, and the table."""

import json
import re
from dataclasses import replace
from pathlib import Path

from geotrans.benchmarking.cases import Case
from geotrans.benchmarking.results import Comparison, Row
from geotrans.errors import OutputError
from geotrans.exporters.destination import Destination
from geotrans.exporters.route_text import write_route_text
from geotrans.exporters.safe import replacing
from geotrans.exporters.summary import plain
from geotrans.model import Plan

_TABLE = "bench.json"


def check_folder(directory: Path, cases: list[Case], force: bool) -> None:
    """Refuse to replace an earlier result, which may be a better one."""
    Destination(directory, (), force).check_writable()
    for name in [_TABLE, *map(_file_name, cases)]:
        if (directory / name).exists() and not force:
            raise OutputError(f"{directory / name} exists. Choose another folder with -o, or pass --force.")


def write_best(directory: Path, case: Case, row: Row, plan: Plan) -> None:
    """Write the plan, or every point of its front."""

    def titled(each: Plan) -> Plan:
        figures = f"ATT {each.metrics.att or 0:.4f}, route time {each.metrics.total_route_time:g}"
        return replace(each, title=f"{figures}, by `{row.command}`")

    with replacing(directory / _file_name(case)) as aside:
        write_route_text(replace(titled(plan), alternatives=tuple(map(titled, plan.alternatives))), aside)


def write_table(directory: Path, comparison: Comparison) -> None:
    with replacing(directory / _TABLE) as aside:
        aside.write_text(json.dumps(plain(comparison), indent=2) + "\n", encoding="utf-8")


def _file_name(case: Case) -> str:
    return re.sub(r"[^\w-]+", "_", f"{case.label} {case.method.objective}") + ".txt"
