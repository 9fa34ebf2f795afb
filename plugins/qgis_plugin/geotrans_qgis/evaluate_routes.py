"""Evaluate routes: geotrans evaluate."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingParameterFile

from .algorithm import PlanAlgorithm


class EvaluateRoutes(PlanAlgorithm):
    title = "Evaluate routes"
    explanation = (
        "Matches lines to the city's streets and stops and scores them. Choose a plan's routes layer after "
        "editing it, any line layer with the fields name and headway_minutes, or a GTFS feed."
    )

    def define(self) -> None:
        self.add_routes("ROUTES", "Route layer")
        self.addParameter(QgsProcessingParameterFile("FILE", "or GTFS feed or route text", optional=True))

    def arguments(self, parameters: Any, context: Any) -> list[str]:
        layer, file = (
            self.routes("ROUTES", parameters, context),
            self.parameterAsFile(parameters, "FILE", context),
        )
        if bool(layer) == bool(file):
            raise QgsProcessingException("Choose either a route layer or a file of routes.")
        return ["evaluate", self.city(parameters, context), layer or file]
