"""Platforms, and the planning stops that they form."""
