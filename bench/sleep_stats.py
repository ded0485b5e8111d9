"""Compare our sleep statistics with YASA's on the public hypnograms. The exit code is 1 if any differs.

With --write-reference, write YASA's values for synthetic hypnograms to testdata/reference/sleep_stats.json.
"""

import argparse
import json
import math
import sys
from typing import Any

import numpy as np
import yasa
from sleep_go import DATA, ROOT, read_hypnogram, run_go

REFERENCE = ROOT / "testdata" / "reference" / "sleep_stats.json"
LABELS = ["WAKE", "N1", "N2", "N3", "REM", "UNS"]  # indexed by our stage, so that -1 is unscored
TOLERANCE = 1e-3  # YASA rounds to four places


def as_yasa(stages: list[int]) -> yasa.Hypnogram:
    return yasa.Hypnogram([LABELS[stage] for stage in stages], freq="30s")


def yasa_values(stages: list[int]) -> dict[str, float]:
    """Give YASA's values by our names and definitions, without those that the night lacks."""
    hypnogram = as_yasa(stages)
    theirs = hypnogram.sleep_statistics()
    unscored = theirs.get("UNS", 0)
    scored = theirs["TIB"] - unscored
    asleep = hypnogram.consolidate_stages(2).find_periods("10min").query("values == 'SLEEP'")
    counts = hypnogram.transition_matrix()[0].reindex(index=LABELS[:5], columns=LABELS[:5], fill_value=0).to_numpy()
    values = {
        "ScoredMinutes": scored,
        "UnscoredMinutes": unscored,
        "TotalSleepMinutes": theirs["TST"],
        "EfficiencyPercent": theirs["SE"] * theirs["TIB"] / scored,  # YASA divides by unscored time too
        "OnsetLatencyMinutes": theirs["SOL"],
        "PersistentSleepLatencyMinutes": asleep["start"].min() / 2,
        "REMLatencyMinutes": theirs["Lat_REM"] - theirs["SOL"],  # YASA counts from the first epoch
        "SleepPeriodMinutes": theirs["SPT"] or math.nan,  # YASA has 0 without sleep
        "WASOMinutes": theirs["WASO"],
        "Transitions": counts.sum() - counts.trace(),
        "Awakenings": counts[1:, 0].sum(),
    }
    periods = hypnogram.find_periods("0min")
    for stage, label in enumerate(LABELS[:5]):
        bouts = periods["length"][periods["values"] == label] / 2
        values |= {
            f"Stages.{stage}.Minutes": theirs[label],
            f"Stages.{stage}.PercentOfSleep": theirs.get(f"%{label}", math.nan),
            f"Stages.{stage}.Bouts.Count": len(bouts) or math.nan,
            f"Stages.{stage}.Bouts.MeanMinutes": bouts.mean(),
            f"Stages.{stage}.Bouts.LongestMinutes": bouts.max(),
        }
    return {name: round(float(value), 4) for name, value in values.items() if not math.isnan(value)}


def flatten(value: object, path: str = "") -> dict[str, float]:
    if isinstance(value, int | float):
        return {path[1:]: value}
    parts = value if isinstance(value, dict) else dict(enumerate(value)) if isinstance(value, list) else {}
    return {name: leaf for key, part in parts.items() for name, leaf in flatten(part, f"{path}.{key}").items()}


def describe_cycles(nights: list[list[dict[str, Any]]]) -> None:
    """YASA has no cycles to compare with."""
    complete = [[cycle for cycle in night if cycle["Complete"]] for night in nights]
    minutes = [cycle["NREMMinutes"] + cycle["REMMinutes"] for night in complete for cycle in night]
    print("Quartiles of complete cycles a night:", np.percentile([len(night) for night in complete], [25, 50, 75]))
    print("Quartiles of their minutes of sleep:", np.percentile(minutes, [25, 50, 75]))


def compare() -> int:
    paths = sorted((DATA / "hypnograms").glob("*.hypnogram.csv"))
    if not paths:
        sys.exit(f"No hypnograms in {DATA}: set SKILL_DATA to the folder of the public recordings.")
    hypnograms = [read_hypnogram(path) for path in paths]
    results = [result["Stats"] for result in run_go([{"Hypnogram": stages} for stages in hypnograms])]
    describe_cycles([result.pop("Cycles") or [] for result in results])
    compared = differing = 0
    for path, stages, result in zip(paths, hypnograms, results, strict=True):
        ours, theirs = flatten(result), yasa_values(stages)
        for name in sorted(ours | theirs):
            compared += 1
            if not math.isclose(ours.get(name, math.nan), theirs.get(name, math.nan), abs_tol=TOLERANCE):
                differing += 1
                print(f"{path.name}: {name} is {ours.get(name)}, and {theirs.get(name)} in YASA")
    gaps = sum(-1 in stages for stages in hypnograms)
    print(f"{len(paths)} nights, {gaps} with unscored epochs: {differing} of {compared} values differ")
    return int(differing > 0)


def write_reference() -> None:
    rng = np.random.default_rng(1)
    choices = [[0], [-1, 0], [0, 1, 2], [2, 3, 4], [0, 1, 2, 3, 4], [-1, 0, 1, 2, 3, 4], [-1, 0, 2, 4], [-1, 0, 0, 3]]
    rows = []
    for stages in choices:
        hypnogram = np.repeat(rng.choice(stages, 16), rng.integers(1, 12, 16)).tolist()
        rows.append(json.dumps({"hypnogram": hypnogram, "yasa": yasa_values(hypnogram)}, separators=(",", ":")))
    REFERENCE.write_text("[\n" + ",\n".join(rows) + "\n]\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write-reference", action="store_true")
    if parser.parse_args().write_reference:
        write_reference()
    else:
        sys.exit(compare())
