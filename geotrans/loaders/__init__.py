"""Readers that turn files into a problem or into lines, one module a format."""
