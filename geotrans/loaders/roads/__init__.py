"""Streets from a layer of lines or from GMNS tables."""

from geotrans.loaders.roads.gmns import is_gmns
from geotrans.loaders.roads.reader import read_roads

__all__ = ["is_gmns", "read_roads"]
