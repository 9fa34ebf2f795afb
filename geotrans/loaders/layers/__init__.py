"""Read GIS layers: attributes, geometry and CRS."""
