"""Read route sets written as text."""
