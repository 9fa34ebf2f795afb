import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from geotrans.model import Period
from geotrans.service.departures import Beat, lay_out
from geotrans.service.edges import cut_to, stretch
from geotrans.service.headways import Claim, Means, share_out
from geotrans.service.periods import periods_of
from geotrans.service.spans import Span
from geotrans.service.thinning import Candidate, affordable

LADDER = np.array([5.0, 7.5, 10, 12, 15, 20, 30, 60, 120])


@given(st.lists(st.sampled_from(LADDER.tolist()), min_size=2, max_size=5), st.integers(0, 59), st.data())
def test_trips_keep_their_minutes_and_no_gap_is_short_or_very_long(headways, anchor, data):
    main = data.draw(st.integers(0, len(headways) - 1))
    beats = [Beat(250.0 * k, 250.0 * (k + 1), headway, anchor) for k, headway in enumerate(headways)]
    times = lay_out(beats, main)
    grid = np.arange(anchor - 120, 2000, headways[main])
    own = grid[(grid >= beats[main].start) & (grid < beats[main].end)]
    assert times[(times >= own[0]) & (times <= own[-1])].tolist() == own.tolist()
    assert all(any((time - anchor) % headway == 0 for headway in headways) for time in times)
    assert min(headways) <= np.diff(times).min() <= np.diff(times).max() < max(headways) + 20


def test_a_period_without_service_is_a_gap():
    beats = [Beat(0, 60, 30, 0), Beat(60, 200, math.inf, 0), Beat(200, 260, 20, 0)]
    assert lay_out(beats, 0).tolist() == [0, 30, 200, 220, 240]


def test_first_and_last_trips_cover_the_span_by_no_more_than_a_design_headway():
    times = np.arange(0.0, 600, 60)
    assert cut_to(times, Span(110, 250, None), 15).tolist() == [105, 120, 180, 240, 255]
    assert cut_to(times, Span(110, 250, None, exact=True), 15).tolist() == [120, 180, 240]


def test_a_first_trip_moves_early_with_all_before_it_rather_than_gain_another():
    times = {0: np.arange(0.0, 240, 60), 1: np.arange(30.0, 240, 60)}
    moved = stretch(times, {0: 55, 1: 40}, math.inf, 10)
    assert (moved[0].tolist(), moved[1].tolist()) == ([55, 120, 180], [25, 90, 150, 210])
    assert stretch(times, {0: 55, 1: 40}, 60, 10)[0].tolist() == times[0].tolist()


def test_the_design_period_is_cut_into_its_own_kind_of_day():
    design = Period("saturday", "design", 13 * 60, 15 * 60 + 10)
    periods = periods_of("saturday", design)
    assert [(each.name, each.start) for each in periods[2:5]] == [
        ("midday", 540),
        ("design", 780),
        ("pm-peak", 910),
    ]
    assert [each.end for each in periods[:-1]] == [each.start for each in periods[1:]]
    assert design not in periods_of("weekday", design)


def test_a_period_with_fewer_hours_keeps_the_proportions_and_an_hourly_service():
    claims = [Claim(headway, 60.0, 66.0, 60.0) for headway in (5, 15, 60)]
    shares = share_out(claims, Means(9.0, math.inf, 9 / 17, sparing=True), LADDER)
    assert (shares.headways, shares.hours) == ([10, 30, 60], 9)
    assert share_out(claims, Means(2.8, math.inf, 0.1, sparing=True), LADDER).headways == [60, 60, 60]
    assert share_out(claims, Means(99, 8, 1, sparing=True), LADDER).buses <= 8


def test_lines_that_keep_platforms_served_run_before_those_that_repeat_them():
    trunk, branch = frozenset(range(20)), frozenset(range(18, 30))
    candidates = [Candidate(2.0, trunk), Candidate(1.0, trunk), Candidate(1.0, branch)]
    assert affordable(candidates, 2.0) == [False, True, True]
    assert affordable(candidates, 4.0) == [True, True, True]
