import pytest

from geotrans.errors import InputError
from geotrans.loaders.config import read_config
from tests.loaders.samples import save_one


def test_keys_and_tables_are_read(tmp_path):
    path = save_one(tmp_path, "c.toml", "fleet = 5\nzones = 'C:\\new.csv'\n[param]\nk = 0.5\n")
    assert read_config(path) == {"fleet": 5, "zones": "C:\\new.csv", "param": {"k": 0.5}}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("period = 07:00-09:00", "line 2 .* quotation marks"),
        ('zones = "C:\\Users\\z.csv"', "line 2 .* Windows path"),
        ('zones = "C:\\new\\taz.csv"', "zones holds a backslash"),
        ("walk_kmh = 4,5", "line 2 .* decimal point"),
        ("place = “Newport”", "line 2 .* straight"),
        ("fleet = 6", "line 2 .* once"),
        ('place = "New', "line 2"),
    ],
)
def test_a_mistake_gets_its_line_and_remedy(tmp_path, line, message):
    with pytest.raises(InputError, match=message):
        read_config(save_one(tmp_path, "c.toml", f"fleet = 5\n{line}"))
