"""Triage with default settings against NOAA's MESH grid for Dallas-Fort Worth, 19 May 2023, beside plain radius rules.

    python -m benchmarks.accuracy FOLDER

FOLDER has dfw/radar.csv, dfw/mesh.csv (lat, lon, mesh_mm) and dfw/spc_reports.csv.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import spatial, stats

from hailchi import read_events
from hailchi.arrays import Floats
from hailchi.evidence.dataset import Dataset
from hailchi.geo import KM_PER_MILE, Box, to_earth_km
from hailchi.sources.reading import read_files
from hailchi.tables.containers import File
from hailchi.tables.options import ReadOptions
from hailchi.triage.demo import as_claims
from hailchi.triage.rules import Settings
from hailchi.triage.verdicts import triage

QUERY_BOX = Box(-98.8, 31.8, -95.7, 33.6)


def auc(score: Floats, positive: pd.Series) -> float:
    return float(stats.mannwhitneyu(score[positive], score[~positive]).statistic / positive.sum() / (~positive).sum())


def measure(folder: Path) -> dict[str, float]:
    radar = read_files([File.at(folder / "dfw/radar.csv")], ReadOptions())
    dataset = Dataset("Dallas", radar.events, radar.account.coverage)

    def judged(places: pd.DataFrame) -> pd.DataFrame:
        return triage(as_claims(places[["lon", "lat"]].assign(date="2023-05-19")), dataset, Settings()).findings

    mesh, reports = pd.read_csv(folder / "dfw/mesh.csv"), read_events(folder / "dfw/spc_reports.csv")
    cells, reported = judged(mesh), judged(reports[QUERY_BOX.holds(reports["lon"], reports["lat"])])
    large, free, verdict = mesh["mesh_mm"] >= 25.4, mesh["mesh_mm"] == 0, cells["verdict"]
    figures = {
        "1 in cells supported": (verdict[large] == "supported").mean(),
        "1 in cells unsupported": (verdict[large] == "unsupported").mean(),
        "hail-free cells supported": (verdict[free] == "supported").mean(),
        "hail-free cells supported or marginal": verdict[free].isin(["supported", "marginal"]).mean(),
        "hail-free cells with no data": (verdict[free] == "no_data").mean(),
        "AUC of support": auc(cells["support"].fillna(0).to_numpy(), large),
        "AUC of support, without the cells with no data": auc(
            cells["support"].dropna().to_numpy(), large[cells["support"].notna()]
        ),
        "ground reports in the box": len(reported),
        "ground reports supported": (reported["verdict"] == "supported").sum(),
    }
    signatures = spatial.KDTree(to_earth_km(radar.events["lon"], radar.events["lat"]))
    miles = np.asarray(signatures.query(to_earth_km(mesh["lon"], mesh["lat"]))[0]) / KM_PER_MILE
    for radius in (1, 3, 5, 10):
        figures[f"a signature within {radius} mi: 1 in cells"] = (miles[large] <= radius).mean()
        figures[f"a signature within {radius} mi: hail-free cells"] = (miles[free] <= radius).mean()
    return figures | {"AUC of nearness to a signature": auc(-miles, large)}


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for name, value in measure(Path(sys.argv[1])).items():
        print(f"{name:<52}{value:.4f}")
