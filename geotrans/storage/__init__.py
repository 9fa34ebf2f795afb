"""The GeoPackage format, as far as its writer and its reader share it. docs/geopackage.md describes it."""
