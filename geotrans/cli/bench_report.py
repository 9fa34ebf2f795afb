"""The results of `bench`, as tables."""

from geotrans.benchmarking.results import Comparison, Job, KernelSpeed, Published, Row
from geotrans.cli.report import print_notes
from geotrans.cli.terminal import figure, print_table, say

_SPREAD = ("best", "median", "mean", "worst")
_HEADINGS = (
    "instance",
    "routes",
    "algorithm",
    "runs",
    *_SPREAD,
    "best d0",
    "seconds",
    "evaluations",
    "% to best",
    "% to bound",
)
_MEASURES = {"att": "ATT", "total_route_time": "Total route time", "door_to_door_minutes": "Door to door"}


def print_comparison(comparison: Comparison) -> None:
    """A table for each measure, the sources of the published figures, and the kernels' speeds."""
    rows = comparison.rows
    print_notes(
        [
            *comparison.notes,
            *(f"{row.instance}, {row.algorithm}, {why}" for row in rows for why in row.failures),
        ]
    )
    for measure in dict.fromkeys(row.measure for row in rows):
        say(f"{_MEASURES[measure]}, in minutes")
        print_table(_HEADINGS, _cells([row for row in rows if row.measure == measure]), text_columns=3)
    citations = {each.source: each.citation for row in rows for each in row.published}
    for source, citation in citations.items():
        say(f"{source}: {citation}.")
    if citations:
        say()
    if comparison.kernels:
        headings = ("instance", "kernel", "baseline", "ours a second", "baseline's", "times as fast")
        print_table(headings, map(_kernel_cells, comparison.kernels), text_columns=3)
    for job in comparison.jobs:
        print_table(
            (job.instance, "seconds", "processor seconds", "peak MB"), _job_cells(job), text_columns=1
        )


def _cells(rows: list[Row]) -> list[list[str]]:
    """Each row with its paper's figures below it. The records follow the last row of their instance."""
    cells = []
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        last = following is None or (following.instance, following.routes) != (row.instance, row.routes)
        runs = (
            f"{len(row.trials)} of {len(row.trials) + len(row.failures)}"
            if row.failures
            else str(len(row.trials))
        )
        gaps = [
            f"{gap:+z.2f}" if gap is not None else "" for gap in (row.gap_to_best_known, row.gap_to_bound)
        ]
        cells.append([row.instance, row.routes, row.algorithm, runs, *_figures(row, 4), *gaps])
        papers = [each for each in row.published if each.kind == row.algorithm]
        records = [each for each in row.published if each.kind != row.algorithm and last]
        cells += [["", "", f"  paper: {each.source}", "", *_figures(each, 2), "", ""] for each in papers]
        cells += [["", "", f"{each.kind}: {each.source}", "", *_figures(each, 2), "", ""] for each in records]
    return cells


def _figures(result: Row | Published, decimals: int) -> list[str]:
    spread = [figure(getattr(result, name), decimals) for name in _SPREAD]
    seconds = figure(result.seconds, 2 if isinstance(result, Row) else 0)
    return [*spread, figure(result.best_d0, 2), seconds, figure(result.evaluations, 0)]


def _job_cells(job: Job) -> list[list[str]]:
    rows = [
        (stage.name, stage.seconds, stage.processor_seconds, stage.peak_megabytes) for stage in job.stages
    ]
    rows.append(
        ("whole job", job.seconds, sum(each.processor_seconds for each in job.stages), job.peak_megabytes)
    )
    return [[name, figure(wall, 1), figure(busy, 1), figure(peak, 0)] for name, wall, busy, peak in rows]


def _kernel_cells(speed: KernelSpeed) -> list[str]:
    baseline = figure(speed.baseline_per_second, 1) or "not installed"
    return [
        speed.instance,
        speed.kernel,
        speed.baseline,
        figure(speed.per_second, 1),
        baseline,
        figure(speed.ratio, 1),
    ]
