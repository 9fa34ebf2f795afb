"""Hands freed memory back to the system."""

import ctypes
import sys


def return_free_memory() -> None:
    """glibc keeps what each thread has freed for that thread, so the stages of a large job would add up."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
