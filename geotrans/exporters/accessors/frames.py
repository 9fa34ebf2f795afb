"""The GeoPackage's layers as GeoDataFrames."""

import pandas as pd
from geopandas import GeoDataFrame

from geotrans.errors import InputError
from geotrans.exporters.layers.table import Table
from geotrans.exporters.layers.tables import ground_tables, plan_tables, problem_tables
from geotrans.model import Plan, Problem


def layer_frame(owner: Problem | Plan, layer: str) -> GeoDataFrame:
    """The layer of that name, with the fields and values that a GeoPackage of the owner would hold."""
    problem = owner.problem if isinstance(owner, Plan) else owner
    tables = plan_tables(owner) if isinstance(owner, Plan) else problem_tables(owner)
    if all(table.layer.name != layer for table in tables):
        tables += ground_tables(problem)
    for table in tables:
        if table.layer.name == layer:
            return _frame(table, problem.network.crs)
    names = ", ".join(table.layer.name for table in tables)
    raise InputError(f'This {type(owner).__name__.lower()} has no layer "{layer}". Choose from: {names}.')


def _frame(table: Table, crs: str | None) -> GeoDataFrame:
    if table.geometry_type is None:
        return pd.DataFrame(table.columns)
    return GeoDataFrame(table.columns, geometry=list(table.geometries), crs=crs)
