"""Share a fleet among fixed routes."""
