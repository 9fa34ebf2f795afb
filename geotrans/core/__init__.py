"""Compiled kernels on plain arrays: scoring, moves, feasibility, assignment and frequencies."""
