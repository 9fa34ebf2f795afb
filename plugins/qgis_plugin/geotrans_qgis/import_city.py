"""Import city: geotrans import."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
)

from .algorithm import Algorithm

_KINDS = QgsProcessing.SourceType


class ImportCity(Algorithm):
    title = "Import city"
    explanation = (
        "Builds the stop graph and the demand from an OpenStreetMap file, a road layer, a place name or an "
        "extent. Stops, zones, trips and today's timetable are optional; what is missing is estimated, and "
        "the report table says so. Edit the result's stops, streets and zones, then run Design network."
    )

    def define(self) -> None:
        self.addParameter(QgsProcessingParameterFile("SOURCE", "OpenStreetMap file", optional=True))
        self.addParameter(_layer("ROADS", "or road layer", _KINDS.TypeVectorLine))
        self.add_flag(QgsProcessingParameterString("PLACE", "or place to download", optional=True))
        self.addParameter(
            QgsProcessingParameterExtent("EXTENT", "Extent to clip to or download", optional=True)
        )
        self.add_flag(_layer("BOUNDARY", "Boundary to clip to", _KINDS.TypeVectorPolygon), advanced=True)
        self.add_flag(_field("SPEED", "Speed field", "ROADS"), advanced=True)
        self.add_flag(_layer("STOPS", "Stops", _KINDS.TypeVectorPoint))
        self.add_flag(_layer("ZONES", "Zones", _KINDS.TypeVectorPolygon, _KINDS.TypeVectorPoint))
        self.add_flag(_field("ZONE_ID", "Zone id field", "ZONES"))
        self.add_flag(_field("POPULATION", "Residents field", "ZONES"))
        self.add_flag(_field("JOBS", "Jobs field", "ZONES"))
        self.add_flag(_field("CARLESS", "Households with no car field", "ZONES"), advanced=True)
        self.add_flag(_field("GROUP", "Groups of residents to report on", "ZONES", several=True))
        self.add_flag(_layer("OD", "Trips between zones", _KINDS.TypeVector))
        self.add_flag(_field("TRIPS", "Trips field", "OD"))
        self.add_flag(QgsProcessingParameterFile("GTFS", "Today's timetable (GTFS zip)", optional=True))
        self.add_flag(QgsProcessingParameterString("DATE", "Service day (YYYY-MM-DD)", optional=True))
        self.add_flag(QgsProcessingParameterString("PERIOD", "Time of day (07:00-09:00)", optional=True))
        self.add_flag(_layer("COUNTS", "Counts of today's boardings", _KINDS.TypeVector))
        self.add_flag(_field("BOARDINGS", "Boardings field", "COUNTS"), advanced=True)
        self.add_amount("RIDERSHIP", "Boardings on a weekday")
        self.add_list("REDESIGN", "Kept routes to redesign too, or all", advanced=True)
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "City", "GeoPackage (*.gpkg)"))

    def arguments(self, parameters: Any, context: Any) -> list[str]:
        file = self.parameterAsFile(parameters, "SOURCE", context)
        sources = [source for source in (file, self.copy_of("ROADS", parameters, context)) if source]
        if len(sources) > 1:
            raise QgsProcessingException("Choose an OpenStreetMap file or a road layer, not both.")
        if not parameters.get("EXTENT"):
            return ["import", *sources]
        box = self.parameterAsExtent(parameters, "EXTENT", context, QgsCoordinateReferenceSystem("EPSG:4326"))
        return [
            "import",
            *sources,
            f"--bbox={box.xMinimum()},{box.yMinimum()},{box.xMaximum()},{box.yMaximum()}",
        ]


def _layer(name: str, title: str, *kinds: Any) -> Any:
    return QgsProcessingParameterFeatureSource(name, title, list(kinds), optional=True)


def _field(name: str, title: str, layer: str, several: bool = False) -> Any:
    return QgsProcessingParameterField(
        name, title, parentLayerParameterName=layer, allowMultiple=several, optional=True
    )
