"""Where downloads are kept."""

import os
from pathlib import Path

from platformdirs import user_cache_dir


def cache_folder() -> Path:
    """The folder that GEOTRANS_CACHE names, or else the user's own cache folder."""
    return Path(os.environ.get("GEOTRANS_CACHE") or user_cache_dir("geotrans"))
