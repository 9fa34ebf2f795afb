"""Route design algorithms, their stopping rules, their registry and their parallel runs."""
