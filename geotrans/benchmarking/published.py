"""The literature's figures, for `bench` to print beside ours. No algorithm reads them."""

import csv
from dataclasses import replace
from pathlib import Path

from geotrans.benchmarking.results import Published
from geotrans.model import Assumptions, Problem, Rules

_TABULATED = "as tabulated in docs/benchmark.md of github.com/ismatsamadov/line"
_ALVAREZ = "Alvarez, Martínez and Mauttone, Universidad de la República, Table 1"
_CITATIONS = {
    "Ahmed 2019": f"Ahmed, Mumford and Kheiri (2019): ATT on Mumford's instances {_TABULATED}, "
    "on Mandl's by Iliopoulou et al. (2022), and route times by Hüsselmann",
    "Alvarez type 1": _ALVAREZ,
    "Alvarez type R": _ALVAREZ,
    "Holliday 2025": f"Holliday, El-Geneidy and Dudek (2025), {_TABULATED}",
    "Iliopoulou 2022": "Iliopoulou, Tassopoulos and Beligiannis (2022), Applied Sciences 12, 10232",
    "Jiao 2026": f"Jiao (2026), preprint, doi:10.5281/zenodo.23759374, {_TABULATED}",
    "Kourepinis 2023": "Kourepinis, Iliopoulou, Tassopoulos, Aroniadi and Beligiannis (2023), "
    "Electronics 12, 3358",
    "shortest paths": "every trip on its quickest path, with no transfer",
    "spanning tree": "the length of a minimum spanning tree",
}
_FIGURES = ("median", "mean", "worst", "best_d0", "seconds", "evaluations")


def published_for(
    problem: Problem, own_rules: Rules, algorithm: str, objective: str
) -> tuple[Published, ...]:
    """The records, the bound and the algorithm's paper, if the problem stands as the literature poses it.

    `own_rules` are those that the instance was loaded with.
    """
    if not _is_standard(problem, own_rules):
        return ()
    wanted = {
        "stops": {str(len(problem.network.stops))},
        "trips": {str(round(problem.demand.trips.sum()))},
        "routes": {str(problem.rules.max_routes), ""},
        "objective": {"operator" if objective == "operator" else "passenger"},
        "kind": {"best known", "best in a journal", "bound", algorithm},
    }
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if all(row[key] in wanted[key] for key in wanted)]
    return tuple(
        Published(
            kind=row["kind"],
            best=float(row["best"]),
            source=row["source"],
            citation=_CITATIONS[row["source"]],
            **{name: float(row[name]) if row[name] else None for name in _FIGURES},
        )
        for row in rows
    )


def _is_standard(problem: Problem, own_rules: Rules) -> bool:
    count = problem.rules.max_routes
    return (
        own_rules.max_routes is not None
        and problem.rules == replace(own_rules, min_routes=count, max_routes=count)
        and problem.assumptions == Assumptions.of_benchmarks()
        and bool(problem.network.stops.terminal.all())
    )
