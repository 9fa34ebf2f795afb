"""Read streets from a layer of lines or from GMNS tables."""
