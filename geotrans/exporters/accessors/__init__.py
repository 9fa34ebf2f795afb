"""What the methods of a problem and a plan return: GeoDataFrames, graphs, a Folium map and a short table."""
