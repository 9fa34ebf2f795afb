"""`export`, `save`, `summary` and `chart`: what becomes of a plan or a problem."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from geotrans.api.config import FilePath
from geotrans.api.keywords import ExportKeywords
from geotrans.api.options import EXPORT, OUTPUT, build, convert_all
from geotrans.api.progress import Watch
from geotrans.api.settings import OutputOptions
from geotrans.api.signatures import with_keywords
from geotrans.errors import InputError, OutputError, suggest
from geotrans.exporters.summary import summarise
from geotrans.model import Plan, Problem, RouteSet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The writers are imported inside the functions: they load GIS and drawing libraries, which take seconds.


@with_keywords(EXPORT)
def export(plan: Plan, directory: FilePath, **options: Unpack[ExportKeywords]) -> list[Path]:
    """Write a plan's GeoPackage, map, report, routes, summary, feed and timetables, and return the paths."""
    return write_output(
        plan, build(OutputOptions, convert_all(OUTPUT, {**options, "output": directory})), Watch()
    )


def summary(plan: Plan) -> dict[str, Any]:
    """What summary.json holds: the figures, a table of lines, the rules, the assumptions and the notes."""
    return summarise(plan)


def chart(plan: Plan, kind: str = "network") -> "Figure":
    """A matplotlib figure: "network", "comparison" with today, "front", "convergence" or "validation"."""
    from geotrans.exporters.charts import CHARTS

    if kind not in CHARTS:
        raise InputError(f'There is no chart "{kind}". {suggest(kind, CHARTS)}')
    return CHARTS[kind](plan)


def check_output(options: OutputOptions, problem: Problem | None = None) -> None:
    """Fail now, before the long work, if writing would fail later."""
    if options.output is not None:
        from geotrans.exporters.folder import check_destination

        check_destination(Path(options.output), problem, **_keywords(options))


def write_output(plan: Plan, options: OutputOptions, watch: Watch) -> list[Path]:
    """Write the plan where the options say, if anywhere. After an interruption, only what time allows."""
    if options.output is None:
        return []
    from geotrans.exporters.folder import write_plan

    if plan.timetable is None and plan.problem.network.crs and not watch.stopped():
        from geotrans.api.completing import with_trips

        plan = with_trips(plan)
    watch.tell("writing")
    return write_plan(plan, Path(options.output), seconds=watch.seconds_left(), **_keywords(options))


def write_or_rescue(plan: Plan, options: OutputOptions, watch: Watch) -> None:
    """Write a plan that took a search to find. If that fails, save its routes somewhere else."""
    try:
        write_output(plan, options, watch)
    except OutputError as error:
        raise OutputError(f"{error} {_rescue(plan)}") from error


def _rescue(plan: Plan) -> str:
    from geotrans.exporters.folder import write_checkpoint

    try:
        folder = Path(tempfile.mkdtemp(prefix="geotrans-"))
        path = write_checkpoint(plan.problem, RouteSet(plan.title, plan.lines), folder)
    except OSError:
        ids = plan.problem.network.stops.ids
        routes = ("-".join(ids[stop] for stop in line.stops) for line in plan.lines)
        return "\n".join(["Nothing else can be written either, so here are the routes:", *routes])
    return f"The routes are safe in {path}: export them with `geotrans evaluate SOURCE {path} -o DIR`."


def _keywords(options: OutputOptions) -> dict[str, Any]:
    return {"formats": options.format, "force": options.force, "tiles": options.tiles}
