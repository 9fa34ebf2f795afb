"""Streets as a bus may drive them: geometry, legal turns, paths and speeds."""
