"""Read origin-destination tables and matrices."""
