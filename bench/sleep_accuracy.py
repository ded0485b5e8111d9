"""Stage raw nights through bin/skilld and `bin/skill sleep FILE`, with YASA beside it, against their expert hypnograms.

Each NAME.edf needs a NAME.hypnogram.csv. YASA gets the first channel, and no age or sex. Run `make build` first.
"""

import argparse
import json
import sys
import warnings
from pathlib import Path

import mne
import numpy as np
import yasa
from sklearn.metrics import cohen_kappa_score, f1_score
from sleep_go import DATA, ROOT, STAGES, read_hypnogram

sys.path.append(str(ROOT / "training"))
from product import PROGRAMS, running_product

YASA_STAGES = STAGES | {"WAKE": 0, "R": 4}


def stage_by_skill(path: Path) -> list[int]:
    with running_product(PROGRAMS) as product:
        reply = json.loads(product.skill("sleep", path, "--start", product.next_start, "--json"))
    return [row["stage"] for row in reply["hypnogram"]]


def stage_by_yasa(path: Path) -> list[int]:
    raw = mne.io.read_raw_edf(path, preload=True, verbose="error")
    with warnings.catch_warnings(action="ignore"):
        hypnogram = yasa.SleepStaging(raw, eeg_name=raw.ch_names[0]).predict()
    return [YASA_STAGES[name] for name in hypnogram.hypno]


def describe(expert: list[int], staged: list[int]) -> str:
    """An epoch that the stager leaves unscored counts as wrong."""
    truth, ours = np.array([pair for pair in zip(expert, staged, strict=False) if pair[0] >= 0]).T
    f1 = f1_score(truth, ours, labels=range(5), average=None, zero_division=np.nan)
    figures = [cohen_kappa_score(truth, ours), np.mean(truth == ours), *f1]
    return f"{len(truth)} | {np.sum(ours < 0)} | " + " | ".join(f"{figure:.2f}" for figure in figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nights", type=Path, nargs="*", default=[DATA / "ucddb-018-1.edf"])
    print("| Night | Stager | Epochs | Unscored | κ | Accuracy | F1 W | N1 | N2 | N3 | REM |\n" + "|---" * 11 + "|")
    for path in parser.parse_args().nights:
        expert = read_hypnogram(path.with_suffix(".hypnogram.csv"))
        for name, stage in {"skill": stage_by_skill, "YASA": stage_by_yasa}.items():
            print(f"| `{path.stem}` | {name} | {describe(expert, stage(path))} |")


if __name__ == "__main__":
    main()
