"""OpenStreetMap, from a file, a download or an osmnx graph: streets, stops and land use."""
