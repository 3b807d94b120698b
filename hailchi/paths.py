"""Where the bundled files are, in a checkout and in an installed package."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
DATA = PACKAGE / "data"
# A wheel carries app.py, pages/ and static/ inside the package.
APP = PACKAGE / "_app" if (PACKAGE / "_app").is_dir() else PACKAGE.parent
