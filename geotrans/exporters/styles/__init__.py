"""The default styles that make a GeoPackage open in QGIS as a finished map."""

from collections.abc import Sequence

from geotrans.exporters.layers.table import Table
from geotrans.exporters.styles import qml
from geotrans.exporters.styles.looks import drawing
from geotrans.storage.schema import Field, Layer

_TEXTS = (
    "f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column", "styleName", "styleQML",
    "styleSLD", "description", "owner", "ui", "update_time",
)  # fmt: skip
_STYLES = Layer(
    "layer_styles",
    "The styles that QGIS applies",
    {name: Field(str, name) for name in _TEXTS} | {"useAsDefault": Field(bool, "useAsDefault")},
)


def style_table(tables: Sequence[Table]) -> Table:
    """The table in which QGIS looks for each layer's style. It finds none where the schema is NULL."""
    values = {name: [""] * len(tables) for name in _TEXTS} | {
        "f_table_name": [table.layer.name for table in tables],
        "f_geometry_column": ["geom" if table.geometry_type else "" for table in tables],
        "styleName": [table.layer.name for table in tables],
        "styleQML": [_style(table) for table in tables],
        "description": [table.layer.description for table in tables],
    }
    return Table(_STYLES, {**values, "useAsDefault": [True] * len(tables)})


def _style(table: Table) -> str:
    fields = {name: field for name, field in table.layer.fields.items() if name in table.values}
    return qml.document(drawing(table), fields, editable=table.layer.editable)
