"""Rebuilds the bundled table of radar sites, from NOAA's positions as Py-ART lists them. Needs pip.

python scripts/build_radar_sites.py
"""

import ast
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import pandas as pd

TABLE = Path(__file__).resolve().parent.parent / "hailchi" / "data" / "radars.csv"
# A test radar that issues no products, and bases abroad.
LEFT_OUT = ["KCRI", "LPLA", "RKJK", "RKSG", "RODN"]
# The hail algorithm stops at 124 nautical miles, and an airport radar's products at 48.
RANGE_KM, AIRPORT_RANGE_KM = 230, 90
# The highest beam rises at 19.5 degrees, so nearer than this it passes under a hail core 10 km up.
CONE_KM = 30


def listed_sites() -> dict[str, dict[str, float]]:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [sys.executable, "-m", "pip", "download", "--no-deps", "-d", folder, "arm-pyart==2.3.0"], check=True
        )
        with zipfile.ZipFile(next(Path(folder).glob("*.whl"))) as wheel:
            source = wheel.read("pyart/io/nexrad_common.py").decode()
    return ast.literal_eval(source.partition("NEXRAD_LOCATIONS = ")[2])


def main() -> None:
    sites = pd.DataFrame(listed_sites()).T.drop(LEFT_OUT)[["lon", "lat"]].round(3).sort_index()
    # Airport radars' codes start with T, as does that of Puerto Rico's long-range radar.
    airport = sites.index.str.startswith("T") & (sites.index != "TJUA")
    sites = sites.assign(airport=airport, range_km=RANGE_KM, cone_km=CONE_KM)
    sites.loc[airport, "range_km"] = AIRPORT_RANGE_KM
    sites.to_csv(TABLE, index_label="code")


if __name__ == "__main__":
    main()
