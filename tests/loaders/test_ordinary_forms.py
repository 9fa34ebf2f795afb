"""Every table reader gives the clean file's result, however the file was saved."""

import pytest

from tests.loaders.readings import READINGS
from tests.loaders.samples import FORMS, save

TABLES = ("benchmark", "gmns with turns", "feed", "zones", "stops", "long od", "square od")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", TABLES)
def test_a_form_reads_as_the_clean_file(tmp_path, kind, form):
    files, read = READINGS[kind]
    changed = {name: FORMS[form](text) for name, text in files.items()}
    assert read(save(tmp_path / "São Paulo 2", changed)) == read(save(tmp_path / "clean", files))


@pytest.mark.parametrize(
    "form", ["bom", "utf16", "cp1252", "crlf", "cr", "no final newline", "no-break spaces"]
)
@pytest.mark.parametrize("kind", ["matrices", "routes", "config", "geojson", "visum v", "emme"])
def test_other_text_reads_as_the_clean_file(tmp_path, kind, form):
    files, read = READINGS[kind]
    changed = {name: FORMS[form](text) for name, text in files.items()}
    assert read(save(tmp_path / "changed", changed)) == read(save(tmp_path / "clean", files))
