"""Helpers for numba's kernels: vector instructions, random numbers, references and thread counts."""
