"""The output folder: which files a plan gets, in what order, and what happens when one fails."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from geotrans.errors import InputError, OutputError, suggest
from geotrans.exporters import layers, safe
from geotrans.exporters.deadline import finish_by
from geotrans.exporters.destination import Destination
from geotrans.exporters.geopackage import write_plan_package
from geotrans.exporters.gtfs import write_gtfs
from geotrans.exporters.printed import write_timetables
from geotrans.exporters.report import write_report
from geotrans.exporters.route_text import write_route_sets, write_route_text
from geotrans.exporters.summary import write_summary
from geotrans.exporters.webmap import tile_layer, write_map
from geotrans.model import Plan, Problem, RouteSet

FORMATS = (*layers.FORMATS, "png")
CHECKPOINT = "checkpoint.txt"

_CHARTS = ("network.png", "comparison.png", "convergence.png")
_FRONT_CHART = "front.png"
_VALIDATION_CHART = "validation.png"


@dataclass(frozen=True)
class _Export:
    """Files that are written together."""

    names: tuple[str, ...]  # all that it may write
    write: Callable[[Plan, Path], object]  # into an empty folder
    essential: bool = False  # quick, and holds the plan: written however little time is left


def check_destination(
    directory: str | Path,
    problem: Problem | None = None,
    *,
    formats: Iterable[str] = (),
    force: bool = False,
    tiles: str | None = None,
) -> None:
    """Raise now, before a search, what would stop `write_plan` afterwards. Nothing is left on disk."""
    _open(directory, problem, _exports(problem, formats, tiles), force)
    Destination(Path(directory), (), force).check_free([CHECKPOINT])


def write_plan(
    plan: Plan,
    directory: str | Path,
    *,
    formats: Iterable[str] = (),
    force: bool = False,
    tiles: str | None = None,
    seconds: float | None = None,
) -> list[Path]:
    """Write a plan's files, and return their paths.

    An export that fails does not stop the others: one OutputError follows them all. With `seconds`, only
    routes.txt and summary.json are sure to be written, and the rest as far as that time allows.
    """
    deadline = None if seconds is None else time.monotonic() + seconds
    exports = _exports(plan.problem, formats, tiles)
    destination = _open(directory, plan.problem, exports, force)
    written: list[Path] = []
    failures: list[Exception] = []
    missing: list[str] = []
    for export in exports:
        try:
            work = partial(_write, export, plan, destination)
            written += finish_by(None if export.essential else deadline, work)
        except TimeoutError:
            missing += export.names
        except OutputError as error:
            missing += export.names
            failures.append(error)
    if written:
        resumable = [CHECKPOINT] if "routes.txt" in missing else []
        try:
            destination.clear_stale([path.name for path in written] + resumable, missing)
        except OutputError as error:
            failures.append(error)
    if failures:
        saved = f"Written: {', '.join(path.name for path in written)}." if written else "Nothing was written."
        raise OutputError("\n".join([*map(str, failures), saved])) from failures[0]
    return written


def write_checkpoint(problem: Problem, routes: RouteSet, directory: str | Path) -> Path:
    """Save the routes and frequencies that `--start` needs to resume, and leave the other files alone.

    It replaces any checkpoint there: `check_destination` has refused one that someone edited.
    """
    path = Path(directory) / CHECKPOINT
    with safe.staging(path) as folder:
        write_route_sets(problem, [routes], folder / CHECKPOINT)
        Destination(path.parent, (), force=True).move_in([folder / CHECKPOINT])
    return path


def _exports(problem: Problem | None, formats: Iterable[str], tiles: str | None) -> list[_Export]:
    if tiles:
        tile_layer(tiles)  # refuses unknown tiles
    exports = [
        _file("routes.txt", write_route_text, essential=True),
        _file("summary.json", write_summary, essential=True),
        _file("plan.gpkg", write_plan_package),
        _file("map.html", partial(write_map, tiles=tiles)),
    ]
    if problem and problem.network.crs:
        exports.append(_Export(("gtfs.zip", "timetables.html"), _write_timetable))
    exports.append(_file("report.html", write_report))
    exports.append(_Export((_FRONT_CHART,), _write_front_chart))
    if problem and problem.demand.validation:
        exports.append(_Export((_VALIDATION_CHART,), partial(_write_charts, names=[_VALIDATION_CHART])))
    asked = [formats] if isinstance(formats, str) else formats
    return exports + [_in_format(name) for name in dict.fromkeys(name.lower() for name in asked)]


def _file(name: str, write: Callable[[Plan, Path], object], essential: bool = False) -> _Export:
    return _Export((name,), lambda plan, folder: write(plan, folder / name), essential)


def _in_format(name: str) -> _Export:
    if name not in FORMATS:
        raise InputError(f'--format "{name}" is not known. {suggest(name, FORMATS)}')
    if name == "png":
        return _Export(_CHARTS, partial(_write_charts, names=_CHARTS))
    return _Export(tuple(layers.file_names(name)), lambda plan, to: layers.write_layers(plan, to, name))


def _write_timetable(plan: Plan, folder: Path) -> None:
    if plan.timetable:  # an interrupted run may have none
        write_gtfs(plan, folder / "gtfs.zip")
        write_timetables(plan, plan.timetable, folder / "timetables.html")


def _write_front_chart(plan: Plan, folder: Path) -> None:
    if plan.alternatives:
        _write_charts(plan, folder, [_FRONT_CHART])


def _write_charts(plan: Plan, folder: Path, names: Iterable[str]) -> None:
    from geotrans.exporters.charts import write_charts  # matplotlib is slow to load, and few runs need it

    write_charts(plan, [folder / name for name in names])


def _open(directory: str | Path, problem: Problem | None, exports: list[_Export], force: bool) -> Destination:
    destination = Destination(Path(directory), problem.provenance.files if problem else (), force)
    destination.check_writable()
    destination.check_free(name for export in exports for name in export.names)
    return destination


def _write(export: _Export, plan: Plan, destination: Destination, wanted: Callable[[], bool]) -> list[Path]:
    """Write aside, and move the files into place if they are still wanted by then."""
    target = destination.directory / export.names[0]
    try:
        with safe.staging(target) as folder:
            export.write(plan, folder)
            return destination.move_in(sorted(folder.iterdir())) if wanted() else []
    except OutputError:
        raise
    except Exception as error:  # even a fault of ours in one exporter must not cost the user the others
        raise OutputError(f"Cannot write {target}: {type(error).__name__}: {error}") from error
