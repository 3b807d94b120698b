"""Sets up .venv when it is missing or out of date, and then runs hailchi. Needs only Python 3.11 or later.

python3 run.py [ARGUMENTS]        the dashboard, or any hailchi command
python3 run.py test [ARGUMENTS]   the tests, with any pytest arguments
python3 run.py lint               ruff, mypy and the layers of imports
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Compiles the clustering kernels now, so that the first large file does not wait for it.
WARM_UP = """import hailchi, hailchi.sources.simulation as simulation
hailchi.find_storms(next(simulation.outbreak_days(15000, 0)), level="swath")"""


def python(*arguments: str, cwd: Path | None = ROOT) -> int:
    return subprocess.call([PYTHON, *arguments], cwd=cwd)


def set_up(requirements: str) -> None:
    sources = [ROOT / name for name in ("pyproject.toml", "requirements.txt", requirements)]
    wanted = hashlib.sha256(bytes(ROOT) + b"".join(path.read_bytes() for path in sources)).hexdigest()
    stamp = ENVIRONMENT / f"{requirements}.installed"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {ENVIRONMENT}. This takes a few minutes, once.", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    if python("-m", "pip", "install", "--quiet", "-r", requirements, "-e", ".") or python("-c", WARM_UP):
        sys.exit("The install failed; see above. Check the network connection, and run this again.")
    stamp.write_text(wanted)


def provide_chromium() -> None:
    if os.environ.get("HAILCHI_CHROMIUM") or any(map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))):
        return
    if shutil.which("apt-get") and os.geteuid() == 0:
        subprocess.call(["apt-get", "update", "-qq"])
        quietly = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        subprocess.call(["apt-get", "install", "-y", "-qq", "chromium"], env=quietly, stdout=subprocess.DEVNULL)
    if not shutil.which("chromium") and python("-m", "playwright", "install", "chromium"):
        print(
            "The browser tests need Chromium or Chrome. Install it, or set HAILCHI_CHROMIUM to its path.",
            file=sys.stderr,
        )


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("hailchi needs Python 3.11 or later.")
    task = arguments[0] if arguments else ""
    set_up("requirements-dev.txt" if task in ("test", "lint") else "requirements.txt")
    if task == "test":
        provide_chromium()
        return python("-m", "pytest", *arguments[1:])
    if task == "lint":
        return (
            python("-m", "ruff", "check")
            or python("-m", "ruff", "format", "--check")
            or python("-m", "mypy")
            or subprocess.call([PYTHON.with_name("lint-imports"), "--no-cache"], cwd=ROOT)
        )
    return python("-m", "hailchi", *arguments, cwd=None)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
