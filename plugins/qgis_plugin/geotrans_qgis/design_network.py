"""Design network: geotrans plan."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from .algorithm import PlanAlgorithm


class DesignNetwork(PlanAlgorithm):
    title = "Design network"
    explanation = (
        "Designs bus routes and their frequencies for a city made by Import city, with any edits that you "
        "have saved to it. Without a number of buses it takes today's, or chooses one from the demand. "
        "The report, with who wins and who loses, opens from the Results Viewer."
    )

    def define(self) -> None:
        self.add_flag(_whole_number("FLEET", "Buses", 1))
        self.add_flag(QgsProcessingParameterString("ROUTES", "Routes (12, or 8-15)", optional=True))
        self.add_flag(_whole_number("CAPACITY", "Riders that one bus carries", 1))
        self.add_flag(_whole_number("TIME_LIMIT", "Seconds to search", 1))
        self.add_routes("START", "Routes to continue from")
        self.add_list("KEEP", "Routes to keep as they are")
        self.add_list("HUB", "Stops to serve as hubs")
        self.add_amount("MAX_LOSING_TIME", "Most bus trips that may lose over 5 minutes (%)")
        self.add_amount("MAX_LOSING_STOP", "Most residents who may lose their stop (%)")
        self.add_flag(
            QgsProcessingParameterBoolean("BLANK_SHEET", "Drop the default limits on change", False)
        )
        self.add_flag(QgsProcessingParameterBoolean("FREQUENCIES_ONLY", "Change only frequencies", False))
        self.add_flag(_whole_number("MAX_CHANGES", "Most routes to change", 0), advanced=True)
        self.add_amount(
            "MAX_RIDER_LOSS", "Most that today's bus trips may worsen on average (%)", advanced=True
        )
        self.add_amount("MAX_NEW_STOPS", "Most calls at stops with no bus today (%)", advanced=True)
        self.add_amount("MIN_HUB_SERVICE", "Least of today's departures that a hub keeps (%)", advanced=True)
        self.add_amount("STOP_SPACING", "Metres between the stops of new lines", advanced=True)
        self.add_flag(QgsProcessingParameterString("OBJECTIVE", "Objective", optional=True), advanced=True)
        self.add_flag(_whole_number("SEED", "Random seed", 0), advanced=True)
        self.add_flag(QgsProcessingParameterString("ALGORITHM", "Algorithm", optional=True), advanced=True)

    def arguments(self, parameters: Any, context: Any) -> list[str]:
        start = self.routes("START", parameters, context)
        return ["plan", self.city(parameters, context), *([f"--start={start}"] if start else [])]


def _whole_number(name: str, title: str, least: int) -> Any:
    return QgsProcessingParameterNumber(name, title, optional=True, minValue=least)
