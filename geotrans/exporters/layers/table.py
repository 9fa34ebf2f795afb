"""A layer's rows, ready to be written in any format."""

import shutil
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from numpy.typing import NDArray

from geotrans.model import Ragged
from geotrans.storage.schema import Layer


@dataclass(frozen=True, eq=False)
class Table:
    """Values for some of a layer's fields. A missing number is NaN or None."""

    layer: Layer
    values: Mapping[str, Any]
    geometry_type: str | None = None
    geometries: Any = None  # a shapely geometry for each row

    @property
    def columns(self) -> dict[str, NDArray[Any]]:
        """The values, typed and rounded, in the layer's order."""
        fields = self.layer.fields
        return {name: field.shown(self.values[name]) for name, field in fields.items() if name in self.values}

    def write(self, path: Path, driver: str, crs: str | None, **options: Any) -> None:
        """Write through GDAL, as a file or as one more layer of a GeoPackage."""
        columns = self.columns
        geometry = self.geometry_type and shapely.to_wkb(np.asarray(self.geometries, object))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")  # schematic coordinates have none
            pyogrio.raw.write(
                str(path),
                geometry,
                list(columns.values()),
                list(columns),
                layer=self.layer.name,
                driver=driver,
                geometry_type=self.geometry_type,
                crs=crs if self.geometry_type else None,
                encoding="UTF-8",
                **options,
            )


@contextmanager
def plain_path(path: Path) -> Iterator[Path]:
    """Where to have GDAL write a file: elsewhere first, if pyogrio would take its path for a URL."""
    if set("!?;").isdisjoint(str(path)):
        yield path
        return
    with tempfile.TemporaryDirectory() as scratch:
        yield Path(scratch, f"layer{path.suffix}")
        for part in Path(scratch).iterdir():
            shutil.copyfile(part, path.with_suffix(part.suffix))


def linestrings(shapes: Ragged) -> NDArray[Any]:
    """A geometry for each polyline; None for one of fewer than two points."""
    drawable = np.flatnonzero(shapes.lengths > 1)
    lines, chosen = np.full(len(shapes), None), shapes.take(drawable)
    if len(drawable):
        lines[drawable] = shapely.linestrings(chosen.values, indices=chosen.owners)
    return lines
