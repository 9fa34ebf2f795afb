from dataclasses import replace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from geotrans.errors import InputError
from geotrans.exporters.charts import CHARTS, comparison_chart, convergence_chart, front_chart, network_chart
from geotrans.exporters.colours import PALETTE, WATER_COLOUR
from tests.exporters.plans import HOSTILE, LAKE, benchmark_plan, city_plan, fleet_sweep


def colours_in(figure, axes):
    """The palette's colours that fill a fair number of the pixels inside these axes."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    left, bottom, right, top = axes.bbox.extents.astype(int)
    pixels = np.asarray(canvas.buffer_rgba())[::-1][bottom:top, left:right].copy().view(">u4")
    return [colour for colour in PALETTE if (pixels == int(colour[1:] + "ff", 16)).sum() > 1000]


@pytest.mark.parametrize("plan", [benchmark_plan(), city_plan(HOSTILE)], ids=["benchmark", "hostile city"])
def test_every_route_is_drawn_in_its_colour(plan):
    figure = network_chart(plan)
    assert colours_in(figure, figure.axes[0]) == list(PALETTE[:3])


def test_today_and_the_plan_stand_at_one_scale_with_their_credit():
    figure = comparison_chart(city_plan())
    today, planned = figure.axes
    assert today.axis() == planned.axis()
    assert (len(colours_in(figure, today)), len(colours_in(figure, planned))) == (2, 3)
    assert figure.get_supxlabel() == "© Grid Survey"


def test_water_is_drawn_around_its_islands():
    figure = network_chart(city_plan())
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    places = figure.axes[0].transData.transform([LAKE, LAKE + 150]).astype(int)
    island, lake = ("#" + bytes(np.asarray(canvas.buffer_rgba())[-y, x, :3]).hex() for x, y in places)
    assert island != lake == WATER_COLOUR


def test_a_sweep_is_charted_against_buses_with_today_marked():
    (axes,) = front_chart(fleet_sweep()).axes
    curve, chosen, today = (line.get_xydata().tolist() for line in axes.lines)
    assert (curve, chosen, today) == ([[2, 31], [4, 28], [6, 25]], [[6, 25]], [[4, 30]])
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Buses", "Door-to-door time (min)")


def test_convergence_runs_to_the_end_of_the_search():
    (line,) = convergence_chart(city_plan()).axes[0].lines
    assert line.get_xydata().tolist() == [[0.1, 30], [0.5, 26], [1.2, 25], [2, 25]]


@pytest.mark.parametrize("kind", ["comparison", "front", "convergence"])
def test_a_chart_of_what_a_plan_lacks_is_refused(kind):
    with pytest.raises(InputError, match="This plan has no"):
        CHARTS[kind](replace(benchmark_plan(), search=None))
