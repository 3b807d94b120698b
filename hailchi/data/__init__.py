"""Where the bundled files are, in a checkout and in an installed package."""

from pathlib import Path

DATA = Path(__file__).resolve().parent
PACKAGE = DATA.parent
# A wheel carries app.py, pages/ and static/ inside the package.
APP = PACKAGE / "_app" if (PACKAGE / "_app").is_dir() else PACKAGE.parent
