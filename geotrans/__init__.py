"""Design bus networks: routes and frequencies, from a city or a benchmark.

problem = geotrans.load("city.osm.pbf")
plan = geotrans.plan(problem, fleet=60, time_limit=60)
geotrans.export(plan, "out")
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geotrans.errors import DownloadError, GeotransError, InfeasibleError, InputError, OutputError

if TYPE_CHECKING:
    from geotrans.algorithms.base import Algorithm, Outcome, Run, Solution
    from geotrans.api.evaluating import evaluate
    from geotrans.api.exporting import chart, export, summary
    from geotrans.api.loading import load
    from geotrans.api.planning import plan
    from geotrans.api.progress import Progress
    from geotrans.api.saving import save
    from geotrans.benchmarking.comparing import bench
    from geotrans.model import Line, Metrics, Plan, Problem

__version__ = "0.1.0"

__all__ = [
    "Algorithm", "DownloadError", "GeotransError", "InfeasibleError", "InputError", "Line", "Metrics",
    "Outcome", "OutputError", "Plan", "Problem", "Progress", "Run", "Solution", "bench", "chart",
    "evaluate", "export", "load", "plan", "save", "summary",
]  # fmt: skip

# Each name is imported at its first use, so that `import geotrans` loads neither numba nor geopandas.
_HOMES = {
    "algorithms.base": ("Algorithm", "Outcome", "Run", "Solution"),
    "benchmarking.comparing": ("bench",),
    "api.evaluating": ("evaluate",),
    "api.exporting": ("chart", "export", "summary"),
    "api.loading": ("load",),
    "api.planning": ("plan",),
    "api.progress": ("Progress",),
    "api.saving": ("save",),
    "model": ("Line", "Metrics", "Plan", "Problem"),
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # a type checker would take any misspelt name for one that this finds

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"geotrans.{module}"), name)
        raise AttributeError(f"module 'geotrans' has no attribute {name!r}")
