"""Writers that turn a plan into files, one module a format."""
