"""Runs under QGIS's own Python: opens and draws the GeoPackages that a job names."""

import json
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsExpressionContext,
    QgsLayerTreeModel,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor


def render(layers, extent, size=(400, 300)):
    """The picture of some layers, top first, and the labels in it."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setExtent(extent)
    settings.setOutputSize(QSize(*size))
    settings.setBackgroundColor(QColor("white"))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    assert not job.errors(), [error.message for error in job.errors()]
    labels = job.takeLabelingResults().labelsWithinRect(settings.visibleExtent())
    return job.renderedImage(), sorted({label.labelText for label in labels})


def describe(layer):
    seen = {
        "valid": layer.isValid(),
        "crs": layer.crs().authid(),
        "read_only": layer.readOnly(),
        "aliases": {field.name(): field.alias() for field in layer.fields()},
    }
    if layer.isSpatial():
        image, labels = render([layer], layer.extent().buffered(layer.extent().width() / 10))
        pixels = {image.pixel(x, y) for x in range(image.width()) for y in range(image.height())}
        model = QgsLayerTreeModel(QgsProject.instance().layerTreeRoot())
        nodes = model.layerLegendNodes(QgsProject.instance().layerTreeRoot().findLayer(layer))
        seen |= {
            "renderer": layer.renderer().type(),
            "colours": [f"#{pixel & 0xFFFFFF:06x}" for pixel in pixels],
            "labels": labels,
            "legend": [node.evaluateLabel(QgsExpressionContext()) for node in nodes],
        }
    return seen


def look(package):
    """Open and draw every layer that QGIS offers."""
    names = [part.name() for part in QgsProviderRegistry.instance().querySublayers(package)]
    layers = [QgsVectorLayer(f"{package}|layername={name}", name) for name in names]
    return {layer.name(): describe(QgsProject.instance().addMapLayer(layer)) for layer in layers}


def main(work):
    """Call `work` with the arguments in job.json, and write what it returns to seen.json."""
    path = Path(sys.argv[1])
    application, messages = QgsApplication([], False), []
    application.initQgis()
    application.messageLog().messageReceived.connect(
        lambda text, _tag, level: level and messages.append(text)
    )
    seen = work(**json.loads(path.read_text()))
    QgsProject.instance().clear()
    application.processEvents()
    path.with_name("seen.json").write_text(json.dumps({**seen, "warnings": messages}))
    application.exitQgis()


if __name__ == "__main__":
    main(lambda **packages: {name: look(package) for name, package in packages.items()})
