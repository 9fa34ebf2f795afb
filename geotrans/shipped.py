"""Where the data that comes with geotrans lies."""

from pathlib import Path


def shipped(name: str) -> Path:
    """A file or folder of `data/`, which a wheel holds inside the package and a checkout beside it."""
    package = Path(__file__).parent
    return (package if (package / "data").is_dir() else package.parent) / "data" / name
