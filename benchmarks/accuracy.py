"""How well verdicts and sizes agree with real days, beside plain radius rules. docs/triage.md explains the measures.

    python -m benchmarks.accuracy FOLDER

FOLDER has days/*/ (radar.csv and reports.csv), mesh/ (daily MRMS files, each with its reports) and dfw/ (radar.csv,
mesh.csv and spc_reports.csv).
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import spatial, stats

from hailchi.arrays import Floats
from hailchi.evidence.dataset import Dataset
from hailchi.evidence.hail_field import HailField
from hailchi.geo import KM_PER_MILE, Box, to_earth_km
from hailchi.model import field
from hailchi.patterns.demo import as_claims
from hailchi.places.zones import day_starts_utc
from hailchi.sources.reading import read_files
from hailchi.tables.containers import File
from hailchi.tables.options import ReadOptions
from hailchi.triage.settings import Settings
from hailchi.triage.verdicts import SIZES, triage

DALLAS_BOX = Box(-98.8, 31.8, -95.7, 33.6)
# Its storm crosses the radar, so it tests blind spots and is left out of the other figures.
BILLINGS = "montana_2025-08-07"
GROUND_STEP_DEG, GROUND_WITHIN_KM = 0.02, 40
Figures = dict[str, float]


@dataclass(frozen=True, eq=False)
class Day:
    """Triage's findings for a shingle roof at each ground report, and all over the ground around them."""

    name: str
    reports: pd.DataFrame
    ground: pd.DataFrame

    @property
    def severe(self) -> pd.DataFrame:
        return self.reports[self.reports["reported_in"] >= 1]


def dataset_of(*paths: Path) -> Dataset:
    return Dataset.of_reading("", read_files([File.at(path) for path in paths], ReadOptions()))


def judged(places: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    findings = triage(as_claims(places), dataset, Settings()).findings
    return findings.assign(support=findings["support"].fillna(0), supported=findings["verdict"] == "supported")


def km_to_nearest(places: pd.DataFrame, others: pd.DataFrame) -> Floats:
    tree = spatial.KDTree(to_earth_km(others["lon"], others["lat"]))
    return np.asarray(tree.query(to_earth_km(places["lon"], places["lat"]))[0])


def auc(hit: pd.Series, others: pd.Series) -> float:
    return float(stats.mannwhitneyu(hit, others).statistic / len(hit) / len(others))


def judged_day(name: str, radar: Path, reports_file: Path) -> Day:
    dataset, reports = dataset_of(radar), pd.read_csv(reports_file)
    claims = reports[["lon", "lat"]].assign(date=reports["time_utc"], asset="shingle roof")
    at_reports = judged(claims, dataset).assign(reported_in=reports["size_in"])
    severe = at_reports[at_reports["reported_in"] >= 1]
    signatures = dataset.events
    box = (
        Box.around(signatures["lon"], signatures["lat"])
        if len(signatures)
        else Box.around(severe["lon"], severe["lat"]).padded(GROUND_WITHIN_KM)
    )
    lon, lat = np.meshgrid(
        np.arange(box.west, box.east, GROUND_STEP_DEG), np.arange(box.south, box.north, GROUND_STEP_DEG)
    )
    grid = pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel()})
    grid = grid[km_to_nearest(grid, severe) <= GROUND_WITHIN_KM].reset_index(drop=True)
    ground = judged(grid.assign(date=severe["day"].mode()[0].date(), asset="shingle roof"), dataset)
    ground["well_inside"] = box.holds(ground["lon"], ground["lat"], 15)
    for findings in (at_reports, ground) if len(signatures) else ():
        findings["signature_km"] = km_to_nearest(findings, signatures)
    return Day(name, at_reports, ground)


def signature_days(folder: Path) -> list[Day]:
    return [judged_day(day.name, day / "radar.csv", day / "reports.csv") for day in sorted(folder.glob("days/*"))]


def mesh_days(folder: Path) -> list[Day]:
    pairs = zip(sorted(folder.glob("mesh/*1440min*")), sorted(folder.glob("mesh/reports*")), strict=True)
    return [judged_day(grid.name, grid, reports) for grid, reports in pairs]


def verdict_figures(days: list[Day]) -> Figures:
    """Shares of reports are pooled. Shares of ground, and the AUC, are means over the days."""
    reports = pd.concat(day.severe for day in days)
    return {
        "reports": len(reports),
        "reports supported": reports["supported"].mean(),
        "reports unsupported": (reports["verdict"] == "unsupported").sum(),
        "ground supported": float(np.mean([day.ground["supported"].mean() for day in days])),
        "AUC": float(np.mean([auc(day.severe["support"], day.ground["support"]) for day in days])),
    }


def radius_figures(days: list[Day]) -> Figures:
    figures, reports = {}, pd.concat(day.severe for day in days)
    for miles in (1, 3, 5):
        km = miles * KM_PER_MILE
        figures[f"within {miles} mi: reports"] = (reports["signature_km"] <= km).mean()
        figures[f"within {miles} mi: ground"] = np.mean([(day.ground["signature_km"] <= km).mean() for day in days])
    return figures | {"AUC": np.mean([auc(-day.severe["signature_km"], -day.ground["signature_km"]) for day in days])}


def size_figures(days: list[Day]) -> Figures:
    reports = pd.concat(day.severe for day in days)
    reported, (size, low, high) = reports["reported_in"], (reports[name].fillna(0) for name in SIZES)
    return {
        "bias, in": (size - reported).mean(),
        "mean error, in": (size - reported).abs().mean(),
        "mean error of always saying 1.5 in": (1.5 - reported).abs().mean(),
        "rank correlation": stats.spearmanr(size, reported).statistic,
        "range holds": reported.between(low, high).mean(),
        "range's width, in": (high - low).mean(),
    }


def far_ground_figures(days: list[Day]) -> Figures:
    ground = pd.concat(day.ground for day in days)
    return {"ground over 8 km off given 0.75 in": (ground["size_in"][ground["signature_km"] > 8] >= 0.75).mean()}


def left_out_figures(days: list[Day], reports_to_support: float) -> Figures:
    """The threshold and the range's factors are chosen again on the other days, and tried on the day left out."""
    supported, ground, held = [], [], []
    for day in days:
        others = pd.concat(other.severe for other in days if other is not day)
        threshold = others["strength"].fillna(0).quantile(1 - reports_to_support)
        supported.append(day.severe["strength"] >= threshold)
        ground.append((day.ground["strength"] >= threshold).mean())
        low, high = (others["reported_in"] / others["size_in"].clip(lower=0.01)).quantile([0.1, 0.9])
        ends = field.size_range_in(day.severe["size_in"].fillna(0).to_numpy(), (low, high))
        held.append(day.severe["reported_in"].between(*ends))
    return {
        "reports supported": pd.concat(supported).mean(),
        "ground supported": float(np.mean(ground)),
        "range holds": pd.concat(held).mean(),
    }


def informed_figures(folder: Path, days: list[Day]) -> Figures:
    """The size at each report, given the signatures and every other report that is not from the same spot."""
    errors = []
    for day in days:
        dataset = dataset_of(folder / "days" / day.name / "radar.csv", folder / "days" / day.name / "reports.csv")
        events = dataset.events
        for row in day.severe.itertuples():
            others = (events["kind"] == "radar") | (events["lon"] != row.lon) | (events["lat"] != row.lat)
            hours = day_starts_utc(np.datetime64(row.evidence_day.date()) + np.arange(2), row.zone)
            hail = HailField(Dataset("", events[others], []), *hours).at(np.array([row.lon]), np.array([row.lat]))
            errors.append(hail.size_in[0] - row.reported_in)
    return {"bias, in": float(np.mean(errors)), "mean error, in": float(np.mean(np.abs(errors)))}


def blind_spot_figures(days: list[Day]) -> Figures:
    billings = next(day for day in days if day.name == BILLINGS).reports
    figures = {
        "Billings reports unsupported or no_data": billings["verdict"].isin(["unsupported", "no_data"]).sum(),
        "Billings reports supported": billings["supported"].sum(),
        "all reports unsupported": sum((day.reports["verdict"] == "unsupported").sum() for day in days),
    }
    for day in days:
        dry = day.ground[(day.ground["signature_km"] > 25) & day.ground["well_inside"]]
        figures[f"dry ground unsupported, {day.name} ({len(dry):,})"] = (dry["verdict"] == "unsupported").mean()
    return figures


def dallas_figures(folder: Path) -> Figures:
    """Each cell of that day's MESH as a claim with no asset, against the signatures."""
    dataset, mesh = dataset_of(folder / "dfw/radar.csv"), pd.read_csv(folder / "dfw/mesh.csv")
    reports = dataset_of(folder / "dfw/spc_reports.csv").events
    reports = reports[DALLAS_BOX.holds(reports["lon"], reports["lat"])]
    cells, reported = (judged(places[["lon", "lat"]].assign(date="2023-05-19"), dataset) for places in (mesh, reports))
    large, free, verdict = mesh["mesh_mm"] >= 25.4, mesh["mesh_mm"] == 0, cells["verdict"]
    return {
        "1 in cells supported": (verdict[large] == "supported").mean(),
        "1 in cells unsupported": (verdict[large] == "unsupported").mean(),
        "hail-free cells supported": (verdict[free] == "supported").mean(),
        "hail-free cells supported or marginal": verdict[free].isin(["supported", "marginal"]).mean(),
        "hail-free cells with no data": (verdict[free] == "no_data").mean(),
        "AUC of support": auc(cells["support"][large], cells["support"][~large]),
        "ground reports in the box": len(reported),
        "ground reports supported": reported["supported"].sum(),
    }


def main(folder: Path) -> None:
    six, of_mesh = signature_days(folder), mesh_days(folder)
    five = [day for day in six if day.name != BILLINGS]
    for title, figures in {
        "Signatures alone, five days": verdict_figures(five) | size_figures(five) | far_ground_figures(five),
        "  with each day left out of the fit": left_out_figures(five, 0.98),
        "  a signature within some miles": radius_figures(five),
        "  with the other ground reports": informed_figures(folder, five),
        "MESH alone, three days": verdict_figures(of_mesh) | size_figures(of_mesh),
        "  with each day left out of the fit ": left_out_figures(of_mesh, 0.91),
        "Blind spots, six days": blind_spot_figures(six),
        "Dallas against MESH": dallas_figures(folder),
    }.items():
        print(title)
        for name, value in figures.items():
            print(f"    {name:<56}{value:.4g}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
