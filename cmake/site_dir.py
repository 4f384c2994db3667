"""Print where, relative to an installation prefix, this Python looks for packages."""

import sys
from pathlib import Path

prefix = Path(sys.argv[1])
searched = [
    folder.relative_to(prefix)
    for folder in map(Path, sys.path)
    if folder.name in ("site-packages", "dist-packages") and folder.is_relative_to(prefix / "lib")
]
version = f"{sys.version_info.major}.{sys.version_info.minor}"
print(searched[0] if searched else f"lib/python{version}/site-packages")
