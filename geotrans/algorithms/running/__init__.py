"""Run searches side by side, on threads or on a Dask cluster."""
