"""The figures that docs/counts.md gives, on the one city with real counts."""

import geotrans
from tests.support import shared


def test_boardings_by_route_agree_with_the_counts():
    folder = shared("data/cities/madison")
    city = geotrans.load(
        folder / "streets-shp.zip",
        zones=folder / "zones_bg2010.csv",
        direction="none",
        gtfs=folder / "gtfs_2014-09.zip",
        date="2014-09-23",
        period="06:00-20:00",
        counts=folder / "boardings_by_stop_route_weekday.csv",
    )
    routes = city.demand.validation.by_route
    for found, spearman, error_percent in (
        (routes.unfitted_agreement, 0.85, 50),
        (routes.cross_validated_agreement, 0.88, 40),
        (routes.fitted_agreement, 0.95, 25),
    ):
        assert found.spearman >= spearman
        assert found.error_percent <= error_percent
    assert 1 / 1.5 < routes.unfitted.sum() / routes.counted.sum() < 1.5
