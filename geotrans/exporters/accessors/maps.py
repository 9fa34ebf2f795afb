"""The plan's map, as Folium's object."""

from folium import Map

from geotrans.exporters.webmap.page import plan_map

__all__ = ["Map", "plan_map"]
