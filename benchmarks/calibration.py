"""Whether the stated rates hold in simulation: the bootstrap bands' coverage, and the flags on parties.

python -m benchmarks.calibration
"""

import numpy as np
import shapely

from hailchi.evidence import samples
from hailchi.model.bootstrap import CDF_DISTANCES, bootstrap_bands
from hailchi.model.normal import ellipse_outline
from hailchi.model.radial import chi_cdf, chi_quantile
from hailchi.model.travelling import TravellingStorm
from hailchi.triage.demo import RING, as_claims, simulated_book
from hailchi.triage.parties import compare_parties
from hailchi.triage.rules import Settings
from hailchi.triage.verdicts import triage

RADARS, RADAR_ERROR_KM, SCAN_H = 3, 0.7, 5 / 60


def band_coverage(storms: int, sigma_t_h: float, scans: int) -> tuple[float, float, int]:
    """The share of storms whose whole true contour, and whole true CDF, lie in the band; and how many had a band.

    Three radars see each of `scans` positions of the cell, each a little off in place and time.
    """
    rng, storm, held = np.random.default_rng(0), TravellingStorm(50, 70, sigma_t_h, 3), []
    truth = shapely.LinearRing(ellipse_outline(storm.covariance + RADAR_ERROR_KM**2 * np.eye(2), chi_quantile(0.95)))
    for _ in range(storms):
        points = np.repeat(storm.sample(scans, rng), RADARS, axis=0)
        points += np.column_stack(
            [rng.normal(0, RADAR_ERROR_KM, (len(points), 2)), rng.uniform(0, SCAN_H, len(points))]
        )
        weights = np.repeat(rng.uniform(0.2, 1, scans), RADARS)
        centre = np.average(points, axis=0, weights=weights)
        if bands := bootstrap_bands(points - centre, weights):
            band, cdf = shapely.Polygon(bands.outer + centre[:2], [bands.inner + centre[:2]]), chi_cdf(CDF_DISTANCES)
            held.append((band.contains(truth), ((bands.cdf_low <= cdf) & (cdf <= bands.cdf_high)).all()))
    contour, curve = np.mean(held, axis=0)
    return contour, curve, len(held)


def share_of_books_flagged(books: int, ring_claims: int) -> float:
    """Of books of 600 claims: with a ring, how often that very triplet is flagged; with none, how often anyone is."""
    outbreak, ring, flagged = samples.outbreak(), " + ".join(f"{role} {name}" for role, name in RING.items()), 0
    for seed in range(books):
        claims = as_claims(simulated_book(outbreak.events, 600, seed, ring_claims=ring_claims))
        table = compare_parties(triage(claims, outbreak, Settings()).findings)
        standing_out = table["who"][table["stands_out"]].tolist()
        flagged += ring in standing_out if ring_claims else bool(standing_out)
    return flagged / books


def main() -> None:
    for sigma_t_h, scans in ((0.35, 15), (0.35, 40), (0.7, 20), (0.7, 60), (1.2, 150)):
        contour, curve, banded = band_coverage(400, sigma_t_h, scans)
        print(
            f"sigma_t {sigma_t_h} h, {scans * RADARS} rows, {banded} storms: contour held {contour:.1%}, CDF held "
            f"{curve:.1%}"
        )
    print(f"500 honest books: a flag in {share_of_books_flagged(500, 0):.1%}")
    for ring_claims in (15, 30):
        print(f"200 books with a ring of {ring_claims} claims: found in {share_of_books_flagged(200, ring_claims):.1%}")


if __name__ == "__main__":
    main()
