from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from geotrans.exporters.colours import PALETTE, line_colours, text_colour
from tests.exporters.plans import city_plan, grid_benchmark

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISIONS = {
    "usual": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def as_seen(colours, vision):
    """CIELAB, in which a distance of about 2 is just noticeable."""
    rgb = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    x, y, z = np.cbrt(np.clip(linear @ np.transpose(vision), 0, 1) @ TO_XYZ.T / TO_XYZ.sum(axis=1)).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISIONS)
def test_every_two_colours_can_be_told_apart(vision):
    assert pdist(as_seen(PALETTE, VISIONS[vision])).min() > 11


def test_a_colour_is_reused_only_when_all_are_taken_and_then_away_from_its_first_line():
    network = grid_benchmark().network
    routes = [[0, 1]] * 7 + [[23, 24]] + [[0, 1]] * (len(PALETTE) - 7)
    colours = line_colours([network.line(stops) for stops in routes])
    assert colours == [*PALETTE, PALETTE[7]]


def test_branches_share_a_colour():
    line = grid_benchmark().network.line([0, 1])
    first, other, second = line_colours([replace(line, name=name) for name in ("X", "Y", "X")])
    assert first == second != other


def test_text_stands_out_from_its_background():
    assert (text_colour("#332288"), text_colour("#e69f00")) == ("#ffffff", "#000000")


def test_a_chosen_colour_is_kept_and_no_other_line_takes_it():
    first, second, *_ = city_plan().lines
    chosen = [first, replace(second, colour=PALETTE[0])]
    assert line_colours(chosen) == [PALETTE[1], PALETTE[0]]
