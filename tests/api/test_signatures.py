"""The options as editors, `help()` and mypy see them."""

import inspect
import pydoc
import re
import subprocess
import sys

import pytest

import geotrans
from tests.api.fixtures import ROOT
from tests.cli import reference

ALLOWED = """
import datetime, pathlib
geotrans.load(None, bbox=(-3.1, 51.5, -2.9, 51.6), gtfs=["a.zip"], date=datetime.date.today(), crs=27700)
geotrans.load("mandl", bbox="1,2,3,4", zones=pathlib.Path("z.shp"), swap_xy="stops", transfer_minutes=3)
geotrans.plan(problem, routes=(4, 8), fleet=[40, 50], param={"name": 1}, keep=["X1", 5], start=plan)
geotrans.plan(problem, routes="4-8", fleet=None, time_limit=0.5, iterations=1e6, param=["name=1"])
geotrans.evaluate(problem, [[1, 2]], routes=6, clock_face=True, output="out")
geotrans.export(plan, "out", format=["csv", "png"], tiles=None, force=True)
geotrans.bench("mandl", routes=[4, (6, 8)], algorithm="all", seeds=3, walk_kmh=4)
"""
REFUSED = [
    "geotrans.plan(problem, flet=40)",
    "geotrans.plan(problem, time_limit=[])",
    "geotrans.load('mandl', fleet=40)",
    "geotrans.evaluate(problem, [], seed=1)",
    "geotrans.export(plan, 'out', force=[])",
    "geotrans.bench(seeds=[])",
]
# Only the modules that declare the public types are read, which keeps the run short.
SETTINGS = f"""
[mypy]
mypy_path = {ROOT}
follow_imports = skip
ignore_missing_imports = True
[mypy-geotrans,geotrans.api.*,geotrans.model.*,geotrans.benchmarking.comparing]
follow_imports = silent
"""


def test_the_keyword_types_follow_the_table_of_options():
    written = reference.KEYWORDS.read_text(encoding="utf-8")
    assert written == reference.current_keywords(), "Rewrite it with: python -m tests.cli.reference"


@pytest.mark.parametrize("name", reference.FUNCTIONS)
def test_the_signature_and_the_help_list_every_option(name):
    function, (table, _) = getattr(geotrans, name.lower()), reference.FUNCTIONS[name]
    parameters, text = inspect.signature(function).parameters, pydoc.render_doc(function)
    assert all(parameters[option].kind is inspect.Parameter.KEYWORD_ONLY for option in table)
    assert "options" not in parameters
    assert all(f"{option.name}: {option.description}" in text for option in table.values())


@pytest.mark.parametrize(
    ("wrong", "right"), [("flet", "fleet"), ("progres", "progress"), ("confg", "config")]
)
def test_a_misspelt_keyword_gets_a_suggestion(mandl, wrong, right):
    with pytest.raises(geotrans.InputError, match=f'Did you mean "{right}"'):
        geotrans.plan(mandl, **{wrong: 40})


def test_mypy_takes_the_documented_forms_and_refuses_slips(tmp_path):
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.S)[1]
    lines = [*(example + ALLOWED).splitlines(), *REFUSED]
    (tmp_path / "script.py").write_text("\n".join(lines), encoding="utf-8")
    (tmp_path / "mypy.ini").write_text(SETTINGS, encoding="utf-8")
    command = [sys.executable, "-m", "mypy", "--no-site-packages", "script.py"]
    found = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    numbers = re.findall(r"^script\.py:(\d+): error", found.stdout, re.M)
    assert [lines[int(number) - 1] for number in numbers] == REFUSED, found.stdout + found.stderr
