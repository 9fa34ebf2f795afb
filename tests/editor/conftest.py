"""One server on the sample town for all the tests. Each works in a scenario of its own."""

import shutil
from itertools import count
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import geotrans
from geotrans.benchmarking.editor_client import EditorClient
from geotrans.editor.serving import serving
from tests.api.fixtures import town
from tests.editor.planner import Planner
from tests.support import require

__all__ = ["town"]

_NUMBERS = count(1)


@pytest.fixture(scope="session")
def city_file(town, tmp_path_factory):
    return geotrans.save(town, tmp_path_factory.mktemp("city") / "town.gpkg")


@pytest.fixture
def folder(city_file, tmp_path):
    """A city of the test's own, for one that starts servers."""
    shutil.copy(city_file, tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def address(city_file, tmp_path_factory):
    with serving(Path(shutil.copy(city_file, tmp_path_factory.mktemp("served")))) as address:
        yield address


@pytest.fixture
def client(address):
    client = EditorClient(address)
    client.scenario = client.act("add_scenario", name=f"Test {next(_NUMBERS)}", origin="today")["scenario"]
    client.post("state")
    return client


@pytest.fixture(scope="module")
def browser():
    require(shutil.which("chromium"), "Chromium is not installed")
    with sync_playwright() as playwright:
        # With no graphics card, Chromium would imitate one, which is far slower than doing without.
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])


@pytest.fixture
def open_tab(browser, town):
    """Opens tabs. A script error, or a request to any other server, fails the test."""
    context, trouble = browser.new_context(viewport={"width": 1280, "height": 800}), []
    context.set_default_timeout(60_000)

    def opened(address, scenario=1):
        page, origin = context.new_page(), address.partition("?")[0]
        page.on("pageerror", lambda error: trouble.append(error.stack))
        page.on(
            "request", lambda request: request.url.startswith((origin, "data:")) or trouble.append(request)
        )
        page.goto(f"{address}#{scenario}")
        page.wait_for_selector("body[data-ready]")
        return Planner(page, town)

    yield opened
    context.close()
    assert not trouble


@pytest.fixture
def planner(open_tab, client):
    return open_tab(client.address, client.scenario)
