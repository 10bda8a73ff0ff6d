"""What PyInstaller cannot find by following imports.

Our public names are imported on first use, and compiled modules import one another. The builds for
each instruction set are not modules under their own path, so they are copied as they lie.
"""

import importlib.machinery
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_BUILDS = _PACKAGE / "_core" / "builds"
_SUFFIXES = (".py", *importlib.machinery.EXTENSION_SUFFIXES)

hiddenimports: list[str] = []
binaries: list[tuple[str, str]] = []
# A program that passes Dask arrays imports Dask itself.
excludedimports = ["dask"]

for path in sorted(_PACKAGE.rglob("*")):
    folder, name = path.parent.relative_to(_PACKAGE.parent), path.name.partition(".")[0]
    if not path.name.endswith(_SUFFIXES) or folder.name == "_pyinstaller":
        continue
    if path.is_relative_to(_BUILDS):
        binaries.append((str(path), str(folder)))
    else:
        hiddenimports.append(".".join([*folder.parts, name]).removesuffix(".__init__"))
