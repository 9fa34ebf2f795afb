"""Build the zip that QGIS installs: python plugins/qgis_plugin/build_zip.py [FOLDER]"""

import argparse
import zipfile
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent / "geotrans_qgis"
CHECKOUT = PACKAGE.parents[2]


def build(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{PACKAGE.name}.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in [*sorted(PACKAGE.glob("[!.]*.*")), CHECKOUT / "LICENSE"]:
            archive.write(file, f"{PACKAGE.name}/{file.name}")
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Build the geotrans plugin for QGIS.")
    parser.add_argument("folder", nargs="?", type=Path, default=CHECKOUT / "dist", help="default: dist")
    print(build(parser.parse_args().folder))
