"""Takes the pictures of the README and the guide from the running dashboard. Needs Chromium and pdftoppm.

    python -m scripts.take_screenshots RADAR_CSV REPORTS_CSV

The files are NOAA's signatures and the ground reports for Dallas-Fort Worth on 19 May 2023. Claims are the demo's.
"""

import io
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests.browser.driving import Screen, chromium, server

PICTURES = Path(__file__).resolve().parent.parent / "docs" / "pictures"
# The map draws some time after the script ends.
DRAWING_MS = 5000


def save(png: bytes, name: str) -> None:
    """In 256 colours, at a third of the size."""
    Image.open(io.BytesIO(png)).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(
        PICTURES / f"{name}.png", optimize=True
    )


def shoot(screen: Screen, name: str, once_it_shows: str) -> None:
    screen.sees(once_it_shows)
    screen.page.mouse.move(0, 0)
    screen.page.wait_for_timeout(DRAWING_MS)
    save(screen.page.screenshot(), name)


def main(files: list[str]) -> None:
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        home = {"HAILCHI_HOME": str(Path(folder) / "home")}
        subprocess.run([sys.executable, "-m", "hailchi", "import", *files], env=os.environ | home, check=True)
        with server(Path(folder), home) as url:
            shoot(Screen(browser, f"{url}/?place=Dallas,+TX&date=2023-05-19"), "storms", "May 19, 2023")

            screen = Screen(browser, f"{url}/location?place=33.105,-96.67&date=2023-05-19")
            shoot(screen, "location", "Report (PDF)")
            first_page = ["pdftoppm", "-png", "-r", "90", "-singlefile", "-"]
            save(subprocess.check_output(first_page, input=screen.download("Report (PDF)")), "report")

            screen = Screen(browser, f"{url}/claims")
            screen.click("Try the demo")
            screen.page.get_by_text(re.compile(r"^Marginal \d")).click()
            screen.settle()
            screen.click("Next")
            shoot(screen, "claims", "2 of ")

            screen = Screen(browser, f"{url}/exposure")
            screen.click("Try the demo")
            shoot(screen, "exposure", "Inspect in this order")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1:])
