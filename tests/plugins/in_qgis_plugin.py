"""Runs under QGIS's own Python: installs the plugin from its zip and uses it as a planner would."""

import os
import shutil
import sys
import zipfile
from unittest.mock import patch

import qgis.utils
from in_qgis import main
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerUtils,
    edit,
)

sys.path.append("/usr/share/qgis/python/plugins")


class Feedback(QgsProcessingFeedback):
    def __init__(self, cancel):
        super().__init__()
        self.percents, self.errors = [], []
        self.progressChanged.connect(self.percents.append)
        if cancel:
            self.progressChanged.connect(self.cancel)

    def reportError(self, error, fatal=False):  # noqa: N802
        self.errors.append(error)


def install(archive, folder):
    from processing.core.Processing import Processing

    with zipfile.ZipFile(archive) as files:
        files.extractall(folder)
    sys.path.append(folder)
    Processing.initialize()
    qgis.utils.plugin_paths = [folder]
    qgis.utils.updateAvailablePlugins()
    assert qgis.utils.loadPlugin("geotrans_qgis") and qgis.utils.startProcessingPlugin("geotrans_qgis")


def run(name, cancel=False, **parameters):
    """An algorithm's results, progress and errors, and the layers that it added."""
    import processing

    project, context, feedback = QgsProject.instance(), QgsProcessingContext(), Feedback(cancel)
    context.setProject(project)
    before = set(project.mapLayers())
    try:
        results = processing.run(f"geotrans:{name}", parameters, context=context, feedback=feedback)
    except QgsProcessingException as error:
        return {"error": " ".join([str(error), *feedback.errors])}, {}
    added = [node.layer() for node in project.layerTreeRoot().findLayers() if node.layerId() not in before]
    renderers = {layer.name(): layer.renderer().type() for layer in added if layer.isSpatial()}
    seen = {"results": results, "progress": feedback.percents, "renderers": renderers}
    return seen, {layer.name(): layer for layer in added}


def set_value(layer, feature, name, value):
    layer.changeAttributeValue(feature.id(), layer.fields().indexOf(name), value)


def work(archive, inputs, folder):
    from processing.core.ProcessingConfig import ProcessingConfig

    install(archive, f"{folder}/plugins")
    roads, zones = (QgsVectorLayer(f"{inputs}|layername={name}", name) for name in ("roads", "census"))
    QgsProject.instance().addMapLayers([roads, zones])
    seen = {
        "algorithms": [
            each.id() for each in QgsApplication.processingRegistry().providerById("geotrans").algorithms()
        ]
    }
    census = {"ZONES": zones.id(), "ZONE_ID": "code", "POPULATION": "folk", "JOBS": "work places"}
    census |= {"GROUP": ["old", "young"], "RIDERSHIP": 9000}
    seen["import"], city = run("import_city", ROADS=roads.id(), **census, OUTPUT=f"{folder}/my city.gpkg")
    assert city, seen

    # From here on the program is found through the setting, not on PATH.
    program = shutil.which("geotrans")
    with patch.dict(os.environ, HOME=folder, PATH=folder):
        seen["missing"], _ = run("design_network", CITY=city["zones"].id(), OUTPUT=f"{folder}/missing")
    os.environ["PATH"] = os.defpath
    ProcessingConfig.setSettingValue("GEOTRANS_PROGRAM", program)

    stops, design = city["stops"], {"CITY": city["zones"].id(), "FLEET": 12, "SEED": 1}
    with edit(stops):
        first = next(stops.getFeatures())
        seen["deleted stop"] = first["stop_id"]
        stops.deleteFeature(first.id())
        seen["unsaved"], _ = run("design_network", **design, OUTPUT=f"{folder}/unsaved")
    limits = {"MAX_LOSING_STOP": 2.5, "DISPARITY_POINTS": 8, "BLANK_SHEET": True}
    seen["unknown hub"], _ = run("design_network", **design, HUB="Here, Now; There", OUTPUT=f"{folder}/hub")
    seen["design"], plan = run("design_network", **design, **limits, TIME_LIMIT=2, OUTPUT=f"{folder}/plan")
    assert plan, seen

    routes = plan["routes"]
    with edit(routes):
        first = next(routes.getFeatures())
        set_value(routes, first, "headway_minutes", 3)
        rough = first.geometry().asGeometryCollection()[0].simplify(30)
        rough.convertToMultiType()
        routes.addFeature(
            QgsVectorLayerUtils.createFeature(routes, rough, {routes.fields().indexOf("name"): "Mine"})
        )
    seen["evaluate"], _ = run(
        "evaluate_routes", CITY=routes.id(), ROUTES=routes.id(), OUTPUT=f"{folder}/edited"
    )
    seen["overwrite"], _ = run("design_network", **design, TIME_LIMIT=1, OUTPUT=f"{folder}/plan")
    seen["cancel"], _ = run(
        "design_network", cancel=True, **design, TIME_LIMIT=300, OUTPUT=f"{folder}/cancelled"
    )

    seen["unloaded"] = qgis.utils.unloadPlugin("geotrans_qgis")
    return seen


main(work)
