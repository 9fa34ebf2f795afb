"""`save`: a whole problem as one GeoPackage, to inspect, edit and plan from."""

from pathlib import Path

from geotrans.api.config import FilePath
from geotrans.api.loading import check_problem
from geotrans.errors import InputError
from geotrans.exporters.destination import Destination
from geotrans.exporters.geopackage import write_problem
from geotrans.exporters.safe import move_or_keep_beside, staging
from geotrans.model import Problem


def save(problem: Problem, path: FilePath, *, force: bool = False) -> Path:
    """Write a problem as a GeoPackage that `load` reads. Only `force` replaces an input or an edited file.

    Returns its path, which has a number added if another program holds the old file open.
    """
    check_problem(problem)
    path = Path(path)
    check_package_path(path, force, problem.provenance.files)
    with staging(path) as folder:
        write_problem(problem, folder / path.name)
        return move_or_keep_beside(folder / path.name, path)


def check_package_path(path: Path, force: bool, inputs: tuple[str, ...] = ()) -> None:
    """Refuse a path that cannot be written, or whose file is someone's work."""
    if path.suffix.casefold() != ".gpkg" or path.is_dir():
        raise InputError(f"-o is {path}. Name a file that ends in .gpkg.")
    destination = Destination(path.parent, inputs, force)
    destination.check_writable()
    destination.check_free([path.name])
