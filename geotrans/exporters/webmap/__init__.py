"""map.html: one file that shows a plan in any browser, with no network."""

from geotrans.exporters.webmap.page import tile_layer, write_map

__all__ = ["tile_layer", "write_map"]
