"""The quick checks of a city's whole network, and what a failed search says of them."""

from dataclasses import replace

import numpy as np
import pytest

from geotrans.core.rules.coverage_counts import cover_of, serve
from geotrans.core.rules.feasibility import RULES, total_breach, unmet_rules
from geotrans.core.rules.rule import service_of
from tests.core.route_sets import grid


@pytest.mark.parametrize(
    ("limits", "stops", "breach", "cause"),
    [
        ({"fleet": 8}, 4, 25, "needed 10.0 buses"),
        ({"coverage": 110.0}, 4, 10, "covered 100.0% of residents, not 110% (see --coverage)"),
        ({"min_routes": 5}, 4, 3, "had too few or too many routes"),
        ({"max_routes": 1}, 4, 1, "had too few or too many routes"),
        ({}, 3, 1, "missed required stop"),
    ],
)
def test_each_network_rule_measures_and_names_its_breach(limits, stops, breach, cause):
    problem = grid(2)
    problem = replace(problem, assumptions=replace(problem.assumptions, coverage_metres=1e9))
    service, cover = service_of(problem)._replace(**{"fleet": 10} | limits), cover_of(problem)
    serve(cover, np.arange(stops, dtype=np.int32), 1)
    cover.totals.buses, cover.totals.routes = 10, 2
    assert total_breach(service, cover) == pytest.approx(breach)
    assert unmet_rules(problem, service, cover).startswith(f"the last one tried {cause}")


def test_a_rule_that_can_fail_a_search_can_say_so():
    assert all(rule.unmet for rule in RULES if rule.breach)
