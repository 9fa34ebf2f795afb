import datetime

import pytest

from geotrans.errors import InputError
from geotrans.model.inputs import Inputs, period_minutes


@pytest.mark.parametrize(
    ("period", "minutes"), [("07:00-09:30", (420, 570)), ("7 - 9", (420, 540)), ("23:00-01:00", (1380, 1500))]
)
def test_a_period_gives_minutes_after_midnight(period, minutes):
    assert period_minutes(period) == minutes


def test_dates_and_boxes_are_brought_to_one_form():
    inputs = Inputs(date=datetime.date(2024, 3, 5), bbox="-3, 51.5,-2.9,51.6")
    assert (inputs.date, inputs.bbox) == ("2024-03-05", (-3, 51.5, -2.9, 51.6))
    assert Inputs(date="20240305").date == "2024-03-05"


@pytest.mark.parametrize(
    ("name", "value"),
    [("period", "07:00"), ("period", "09:00-09:00"), ("date", "05/03/2024"), ("bbox", (1, 2, 3)),
     ("bbox", (3, 0, 1, 1)), ("encoding", "klingon"), ("decimal", "dot"), ("speed_unit", "knots"),
     ("swap_xy", ("zone",))],
)  # fmt: skip
def test_a_bad_option_is_named_as_its_flag(name, value):
    with pytest.raises(InputError, match=f"--{name.replace('_', '-')} is"):
        Inputs(**{name: value})
