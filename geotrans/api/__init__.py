"""The functions that `import geotrans` offers."""
