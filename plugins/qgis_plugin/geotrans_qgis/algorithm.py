"""What the three algorithms share: parameters become a command line, and its result a group of layers."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
)

from . import command, layers

_NO_FEASIBLE_PLAN = 3


class Algorithm(QgsProcessingAlgorithm):
    """A geotrans command. A parameter added by `add_flag` is passed as the flag of its name."""

    title = ""
    explanation = ""

    def __init__(self) -> None:
        super().__init__()
        self._flags: list[str] = []
        self._lists: set[str] = set()  # the flags that are repeated
        self._arguments: list[str] = []
        self._package: Path | None = None

    def define(self) -> None:
        """Add the parameters."""
        raise NotImplementedError

    def arguments(self, parameters: Any, context: Any) -> list[str]:
        """The command, and whatever is not a plain flag."""
        raise NotImplementedError

    def package(self, output: Path) -> Path:
        """The GeoPackage that the command writes."""
        return output

    def results(self, output: Path) -> dict[str, Any]:
        return {}

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.title.lower().replace(" ", "_")

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return self.explanation

    def initAlgorithm(self, _configuration: Any = None) -> None:
        self.define()
        settings = QgsProcessingParameterFile(
            "CONFIG", "More settings (TOML file)", fileFilter="TOML (*.toml)", optional=True
        )
        self.add_flag(settings, advanced=True)
        force = QgsProcessingParameterBoolean("FORCE", "Overwrite files that have been edited", False)
        self.add_flag(force, advanced=True)
        self.addParameter(QgsProcessingParameterBoolean("LOAD", "Add the result to the project", True))

    def add_flag(self, parameter: Any, *, advanced: bool = False) -> None:
        if advanced:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self._flags.append(parameter.name())
        self.addParameter(parameter)

    def add_list(self, name: str, title: str, *, advanced: bool = False) -> None:
        """A flag to repeat for each of several names. Semicolons part them, since a name may hold a comma."""
        self._lists.add(name)
        parameter = QgsProcessingParameterString(name, f"{title} (separate with ;)", optional=True)
        self.add_flag(parameter, advanced=advanced)

    def add_amount(self, name: str, title: str, *, advanced: bool = False) -> None:
        kind = QgsProcessingParameterNumber.Type.Double
        self.add_flag(
            QgsProcessingParameterNumber(name, title, kind, optional=True, minValue=0), advanced=advanced
        )

    def prepareAlgorithm(self, parameters: Any, context: Any, _feedback: Any) -> bool:
        """This runs on the main thread, the only one on which the project's layers are safe to read."""
        # geotrans repairs invalid geometry itself, and reports it.
        context.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryNoCheck)
        self._arguments = self.arguments(parameters, context)
        for name in self._flags:
            self._arguments += self._flag(name, parameters, context)
        return True

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        output = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context))
        package = self.package(output)
        before = _stamp(package)
        code, error = command.run([*self._arguments, "-o", str(output)], feedback)
        written = _stamp(package) != before
        if feedback.isCanceled():
            feedback.pushInfo(f"Cancelled. The best so far is in {package}." if written else "Cancelled.")
            return {}
        if code == _NO_FEASIBLE_PLAN and written:
            feedback.reportError(error)
        elif code:
            raise QgsProcessingException(error or f"geotrans ended with code {code}.")
        if self.parameterAsBool(parameters, "LOAD", context):
            self._package = package
        return {"OUTPUT": str(output), **self.results(output)}

    def postProcessAlgorithm(self, context: Any, _feedback: Any) -> dict[str, Any]:
        if self._package and context.project():
            title = f"{self.title}: {self._package.parent.name}/{self._package.name}"
            layers.load_package(self._package, title, context.project())
        return {}

    def copy_of(self, name: str, parameters: Any, context: Any) -> str:
        """A file that holds the features of a layer parameter; "" where none is chosen."""
        source = self.parameterAsSource(parameters, name, context)
        return "" if source is None else layers.save_copy(source, name.lower(), context)

    def _flag(self, name: str, parameters: Any, context: Any) -> list[str]:
        flag, definition = f"--{name.lower().replace('_', '-')}", self.parameterDefinition(name)
        if isinstance(definition, QgsProcessingParameterBoolean):
            return [flag] if self.parameterAsBool(parameters, name, context) else []
        if isinstance(definition, QgsProcessingParameterFeatureSource):
            values = [self.copy_of(name, parameters, context)]
        elif isinstance(definition, QgsProcessingParameterField):
            values = self.parameterAsFields(parameters, name, context)
        else:
            text = self.parameterAsString(parameters, name, context)
            values = [part.strip() for part in text.split(";")] if name in self._lists else [text]
        return [f"{flag}={value}" for value in values if value]


class PlanAlgorithm(Algorithm):
    """A command that takes an imported city and writes a plan's folder."""

    def initAlgorithm(self, _configuration: Any = None) -> None:
        title = "City (any layer of an imported city or of a plan)"
        self.addParameter(QgsProcessingParameterVectorLayer("CITY", title, defaultValue="stops"))
        super().initAlgorithm()
        self.add_list("GROUP", "Further groups of residents, as fields of the zones", advanced=True)
        self.add_amount("DISPARITY_POINTS", "Gap that is disparate for a group (points)", advanced=True)
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Folder for the plan"))
        self.addOutput(QgsProcessingOutputFile("PLAN", "Plan"))
        self.addOutput(QgsProcessingOutputFile("MAP", "Web map"))
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))
        self.addOutput(QgsProcessingOutputString("VERDICT", "Verdict"))
        self.addOutput(QgsProcessingOutputNumber("MINUTES", "Mean travel time (minutes)"))

    def add_routes(self, name: str, title: str) -> None:
        kinds = [QgsProcessing.SourceType.TypeVectorLine]
        self.addParameter(QgsProcessingParameterVectorLayer(name, title, kinds, optional=True))

    def package(self, output: Path) -> Path:
        return output / "plan.gpkg"

    def results(self, output: Path) -> dict[str, Any]:
        summary = json.loads((output / "summary.json").read_text(encoding="utf-8"))
        return {
            "PLAN": str(self.package(output)),
            "MAP": str(output / "map.html"),
            "REPORT": str(output / "report.html"),
            "VERDICT": summary["verdict"]["headline"],
            "MINUTES": summary["plan"]["door_to_door_minutes"] or summary["plan"]["att"],
        }

    def city(self, parameters: Any, context: Any) -> str:
        layer = self.parameterAsVectorLayer(parameters, "CITY", context)
        package = layer and layers.package_of(layer)
        if not package:
            raise QgsProcessingException(
                "Choose a layer of a GeoPackage from geotrans. Import city makes one."
            )
        layers.check_saved(package, context.project())
        return str(package)

    def routes(self, name: str, parameters: Any, context: Any) -> str:
        """A plan's own routes go as its file, which knows their exact stops; other lines go as a copy."""
        layer = self.parameterAsVectorLayer(parameters, name, context)
        if layer is None:
            return ""
        package = layers.package_of(layer)
        if package and layer.source().endswith("|layername=routes") and not layer.isModified():
            return package
        return layers.save_copy(layer, "routes", context)


def _stamp(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None
