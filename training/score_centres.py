"""Prints the centres of the score formulas: typical values of waking EEG, as the built programs measure it."""

import argparse
import statistics
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from encoder.corpus import read_split
from encoder.exported import exported_rows
from product import PROGRAMS, running_product

# sam40 was denoised until no alpha peak was left, and muse-blinks is one cued blink after another.
UNTYPICAL_SETS = {"sam40", "muse-blinks"}

Epoch = dict[str, float]

QUANTITIES: dict[str, Callable[[Epoch], float]] = {
    "FocusRatio": lambda e: e["rel_beta"] / (e["rel_alpha"] + e["rel_theta"]),
    "RelaxationRatio": lambda e: e["rel_alpha"] / (e["rel_beta"] + e["rel_theta"]),
    "EngagementRatio": lambda e: (e["rel_beta"] + e["rel_gamma"]) / e["rel_alpha"],
    "TAR": lambda e: e["tar"],
    "TBR": lambda e: e["tbr"],
    "BAR": lambda e: e["bar"],
    "Centroid": lambda e: e["spectral_centroid"],
    "Theta": lambda e: e["rel_theta"],
    "Alpha": lambda e: e["rel_alpha"],
    "Beta": lambda e: e["rel_beta"],
    "PAC": lambda e: e["pac_theta_gamma"],
}
SCORES = ["focus", "relaxation", "engagement", "meditation", "cognitive_load", "drowsiness", "mood"]


def measure_sets(data: Path, programs: Path) -> dict[str, list[Epoch]]:
    """Return each set's epochs that have a good electrode, leaving the test subjects out."""
    sets: dict[str, list[Epoch]] = defaultdict(list)
    stretches, _ = read_split(data)
    with running_product(programs) as product:
        for stretch in stretches:
            if stretch.dataset not in UNTYPICAL_SETS:
                rows = [row for row in exported_rows(product, stretch) if row["rel_alpha"]]
                sets[stretch.dataset] += [{name: float(cell) for name, cell in row.items() if cell} for row in rows]
    return sets


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with index.csv and test_subjects.csv")
    parser.add_argument("--programs", type=Path, default=PROGRAMS, help="the folder with skilld and skill")
    arguments = parser.parse_args()
    sets = measure_sets(arguments.data, arguments.programs)
    print(
        f"{sum(map(len, sets.values()))} epochs in {len(sets)} sets; the median of the sets' medians, and their range"
    )
    for name, quantity in QUANTITIES.items():
        medians = [statistics.median(map(quantity, epochs)) for epochs in sets.values()]
        print(f"typical{name:16} {statistics.median(medians):<8.2g} {min(medians):.2g} to {max(medians):.2g}")
    print("The scores of those epochs, at the 10th, 50th and 90th percentile")
    for score in SCORES:
        deciles = statistics.quantiles([e[score] for epochs in sets.values() for e in epochs if score in e], n=10)
        print(f"{score:16} {deciles[0]:.2f} {deciles[4]:.2f} {deciles[8]:.2f}")


if __name__ == "__main__":
    main()
