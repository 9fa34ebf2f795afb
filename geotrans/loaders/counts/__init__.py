"""The --counts input: boardings by stop, by route or both."""
