"""The commands. Each gathers its options, calls the API and prints."""

import io
import os
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

import geotrans
from geotrans.api.config import SOURCE, gather
from geotrans.api.options import BENCH, EVALUATE, LOAD, OUTPUT, PLAN, SAVE, Values, build, pick
from geotrans.api.progress import Progress
from geotrans.api.settings import OutputOptions
from geotrans.cli import report
from geotrans.cli.bench_report import print_comparison
from geotrans.cli.edit import edit
from geotrans.cli.flags import GroupedHelp, with_flags
from geotrans.cli.job import NO_FEASIBLE_PLAN, Job
from geotrans.cli.terminal import complain, say
from geotrans.model import Plan, Problem
from geotrans.shipped import shipped

_OF_A_PLAN = ("plan.gpkg", ".geotrans.json")
DEMO_SECONDS = 6

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,  # rich's help takes longer to load than all the rest
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

_SOURCE_HELP = (
    "An OSM file, a road layer, a GeoPackage that geotrans wrote, a benchmark folder, sample-town or mandl."
)
Source = Annotated[str | None, typer.Argument(metavar="SOURCE", help=_SOURCE_HELP, show_default=False)]
Config = Annotated[Path | None, typer.Option(help="TOML file of options and assumptions. Flags beat it.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of tables.")]


def _print_version(asked: bool) -> None:
    if asked:
        say(f"geotrans {geotrans.__version__}")
        raise typer.Exit


@app.callback()
def _start(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Design bus networks: routes and frequencies, from a city or a benchmark."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name in another script must not fail a legacy console


@app.command(cls=GroupedHelp)
@with_flags(OUTPUT)
def demo(**flags: Any) -> None:
    """Redesign an invented town's network, into geotrans-demo. Works offline."""
    counts = shipped("sample_town/sample_town_counts.csv")
    _plan(
        {"source": "sample-town", "counts": counts, "time_limit": DEMO_SECONDS, **flags},
        None,
        "geotrans-demo",
    )


@app.command("import", cls=GroupedHelp)
@with_flags(LOAD | SAVE)
def import_(source: Source = None, config: Config = None, **flags: Any) -> None:
    """Build a city once, into -o FILE.gpkg or city.gpkg."""
    job = Job()

    def work() -> tuple[Problem, Path]:
        from geotrans.api.saving import check_package_path

        # A config file's output is the folder of its plans, so only the flag can name this file.
        path, force = Path(flags.pop("output") or "city.gpkg"), bool(flags.pop("force"))
        values = gather(SOURCE | LOAD, _with_source(source, flags), config)
        check_package_path(path, force)
        problem = _load(job, values)
        job.tell(Progress("writing"))
        return problem, geotrans.save(problem, path, force=force)

    job.run(work, lambda result: report.print_problem(*result))


@app.command(cls=GroupedHelp)
@with_flags(LOAD | PLAN)
def plan(source: Source = None, config: Config = None, **flags: Any) -> None:
    """Design routes and frequencies, into -o DIR or geotrans-plan."""
    _plan(_with_source(source, flags), config, "geotrans-plan")


@app.command(cls=GroupedHelp)
@with_flags(LOAD | EVALUATE)
def evaluate(
    source: Source = None,
    routes_file: Annotated[
        str | None, typer.Argument(metavar="ROUTES", help="Route text, an edited GeoPackage or a GTFS feed.")
    ] = None,
    config: Config = None,
    json: Json = False,
    **flags: Any,
) -> None:
    """Score routes and name their faults. With -o DIR, export them too."""
    job = Job()
    if routes_file is None:  # the source comes from --place, --bbox or the config file
        source, routes_file = None, source

    def work() -> list[Plan]:
        from geotrans.api.exporting import check_output

        values = gather(SOURCE | LOAD | EVALUATE, _with_source(source, flags), config)
        values["output"] = flags["output"]  # a config file's is the folder of its plans
        if routes_file is None or not values.keys() & {"source", "place", "bbox"}:
            raise geotrans.InputError("Give a source and routes: geotrans evaluate SOURCE ROUTES.")
        if not Path(routes_file).exists():
            raise geotrans.InputError(f"{routes_file} does not exist. Give a file of routes.")
        check_output(build(OutputOptions, values))
        problem = _load(job, values)
        job.tell(Progress("evaluating"))
        return geotrans.evaluate(problem, routes_file, **pick(values, EVALUATE))

    job.run(work, report.print_route_sets_as_json if json else report.print_route_sets)


app.command()(edit)


@app.command(cls=GroupedHelp)
@with_flags(BENCH)
def bench(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="SOURCE", help="mandl (the default), folders, cities, or names to download, as mumford3."
        ),
    ] = None,
    config: Config = None,
    json: Json = False,
    **flags: Any,
) -> None:
    """Compare algorithms over seeds, and kernels with their baselines."""
    job = Job()
    job.run(
        lambda: geotrans.bench(*sources or (), config=config, progress=job.tell, stop=job.stopped, **flags),
        (lambda comparison: report.print_json(asdict(comparison))) if json else print_comparison,
    )


def _with_source(source: str | None, flags: Values) -> Values:
    """A plan's folder stands for its GeoPackage, as it does for `edit`."""
    # Path.is_file would raise on a folder that cannot be read, which the loader reports better.
    if source and not flags["layer"] and all(os.path.isfile(Path(source, name)) for name in _OF_A_PLAN):  # noqa: PTH113
        source = str(Path(source, _OF_A_PLAN[0]))
    return {"source": source, **flags}


def _plan(flags: Values, config: Path | None, default_folder: str) -> None:
    job, values = Job(), dict[str, Any](output=default_folder)

    def work() -> Plan:
        from geotrans.api.planning import check_plan_options  # loads numba, which --help must not

        values.update(gather(SOURCE | LOAD | PLAN, flags, config))
        check_plan_options(pick(values, PLAN))
        return geotrans.plan(_load(job, values), progress=job.tell, stop=job.stopped, **pick(values, PLAN))

    def show(result: Plan) -> None:
        report.print_plan(result)
        report.print_folder(Path(values["output"]), is_city=result.problem.is_city)

    if faults := job.run(work, show).metrics.faults:
        complain(f"error: The best plan breaks the rules: {'; '.join(faults)}.")
        raise typer.Exit(NO_FEASIBLE_PLAN)


def _load(job: Job, values: Values) -> Problem:
    job.tell(Progress("loading"))
    return geotrans.load(values.get("source"), **pick(values, LOAD))
