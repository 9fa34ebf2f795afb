import pytest

from geotrans.errors import InputError
from geotrans.exporters.geopackage import write_problem
from geotrans.loaders.load import load_problem
from geotrans.model.inputs import Inputs


@pytest.fixture(params=["benchmark", "geopackage"])
def whole_problem(request, tmp_path):
    """A source to which no other input can add."""
    if request.param == "benchmark":
        return "mandl"
    write_problem(load_problem("mandl", Inputs(), {}), tmp_path / "mandl.gpkg")
    return tmp_path / "mandl.gpkg"


def test_a_name_replaces_that_of_the_source(whole_problem):
    assert load_problem(whole_problem, Inputs(), {}).name == "mandl"
    assert load_problem(whole_problem, Inputs(name="Zürich"), {}).name == "Zürich"


@pytest.mark.parametrize(
    ("option", "flag"),
    [
        ({"gtfs": ("feed.zip",)}, "--gtfs"),
        ({"period": "16-18"}, "--period"),
        ({"road_class": "k"}, "--road-class"),
    ],
)
def test_an_input_that_would_have_no_effect_is_refused(whole_problem, option, flag):
    with pytest.raises(InputError, match=f"{flag} has no effect on .*mandl"):
        load_problem(whole_problem, Inputs(**option), {})


def test_an_option_needs_the_input_that_it_describes():
    with pytest.raises(InputError, match="--zone-id says how to read --zones"):
        load_problem("sample-town", Inputs(zone_id="taz"), {})
