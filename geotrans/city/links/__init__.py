"""The links between stops, and patterns along the streets."""
