"""Ways to build, change and repair routes."""
