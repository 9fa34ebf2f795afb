"""Hand the project's layers to geotrans as files, and bring its results into the project."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

# From the top of the map down, and whether each is shown at first.
_RESULT_LAYERS = {
    "stops": True,
    "routes": True,
    "turns": True,
    "places": False,
    "stop_changes": False,
    "route_changes": False,
    "street_changes": False,
    "fixed_lines": True,
    "today": False,
    "link_loads": False,
    "alternatives": False,
    "platforms": False,
    "links": False,
    "streets": True,
    "water": True,
    "zone_changes": False,
    "zones": True,
    "groups": False,
    "summary": False,
    "report": False,
}


def package_of(layer: Any) -> str | None:
    """The GeoPackage that holds a layer, if one does."""
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or ""
    return path if path.lower().endswith(".gpkg") else None


def check_saved(package: str, project: Any) -> None:
    """geotrans reads the file, so it would miss edits that QGIS still holds."""
    for layer in project.mapLayers().values() if project else ():
        if isinstance(layer, QgsVectorLayer) and layer.isModified() and package_of(layer) == package:
            raise QgsProcessingException(
                f'Save your edits to the layer "{layer.name()}", then run this again.'
            )


def save_copy(source: Any, name: str, context: Any) -> str:
    """Copy features to a file of their own. This honours filters, selections, joins and unsaved edits."""
    is_table = source.wkbType() == QgsWkbTypes.Type.NoGeometry
    path = QgsProcessingUtils.generateTempFilename(f"{name}.{'csv' if is_table else 'gpkg'}")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "CSV" if is_table else "GPKG"
    options.fileEncoding = "UTF-8"
    if not is_table:
        options.layerOptions = ["FID=copied_row"]  # a field called fid need not be unique
    writer = QgsVectorFileWriter.create(
        path, source.fields(), source.wkbType(), source.sourceCrs(), context.transformContext(), options
    )
    if not all(writer.addFeature(feature) for feature in source.getFeatures()):
        raise QgsProcessingException(
            f'Cannot copy the layer "{source.sourceName()}": {writer.errorMessage()}'
        )
    del writer  # closes the file
    return path


def load_package(package: Path, title: str, project: Any) -> None:
    """Add a GeoPackage's layers as one group. Each finds its style in the file."""
    present = {part.name() for part in QgsProviderRegistry.instance().querySublayers(str(package))}
    group = project.layerTreeRoot().insertGroup(0, title)
    for name, shown in _RESULT_LAYERS.items():
        if name in present:
            layer = project.addMapLayer(QgsVectorLayer(f"{package}|layername={name}", name, "ogr"), False)
            node = group.addLayer(layer)
            node.setItemVisibilityChecked(shown or (name == "today" and "routes" not in present))
            node.setExpanded(name == "routes")
