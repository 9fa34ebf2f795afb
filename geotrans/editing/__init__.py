"""Apply a change to a problem or a plan, whatever file or editor it was made in."""
