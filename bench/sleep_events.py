"""Compare our spindles, slow waves and K-complexes with YASA's, on raw sleep with its expert hypnogram.

By default on the night ucddb-018-1, which no choice was made on. With --development, on coursera-1-1 and on
the N3 epochs of the other UCDDB subjects, joined end to end.
YASA has no K-complexes: ours are compared with those of its slow waves that are in N2 and stand alone.
"""

import argparse
import csv
from dataclasses import dataclass
from typing import Any

import edfio
import numpy as np
import yasa
from numpy.typing import NDArray
from sleep_go import DATA, STAGES, read_hypnogram, run_go

Floats = NDArray[np.float64]

RATE = 128  # of all these recordings
KINDS = ["spindles", "slow waves", "K-complexes"]
LEAST_OVERLAP = 0.2  # intersection over union, for two events to be the same
ISOLATION_SECONDS = 2
GAINS = [-1, 0.1, 0.5, 2, 10]


@dataclass(frozen=True)
class Night:
    microvolts: Floats
    hypnogram: list[int]


def read_night(name: str) -> Night:
    samples = edfio.read_edf(DATA / f"{name}.edf").signals[0].data
    return Night(np.array(samples), read_hypnogram(DATA / f"{name}.hypnogram.csv"))


def read_n3_epochs() -> list[Night]:
    nights = []
    for path in sorted((DATA / "epochs").glob("ucddb-*.labels.csv")):
        with path.open() as file:
            rows = [row for row in csv.DictReader(file) if row["stage"] == "N3"]
        if rows:
            counts = np.load(str(path).replace("labels.csv", "epochs.npy"))[[int(row["row"]) for row in rows]]
            microvolts = counts.astype(float).ravel() * float(rows[0]["nominal_uv_per_count"])
            nights.append(Night(microvolts, [STAGES["N3"]] * len(rows)))
    return nights


def yasa_events(night: Night) -> list[Floats]:
    """Give the start, duration, amplitude and frequency of each event, for each kind."""
    stages = np.repeat(night.hypnogram, 30 * RATE)

    def table(found: yasa.SpindlesResults | yasa.SWResults | None, amplitude: str) -> Floats:
        columns = ["Start", "Duration", amplitude, "Frequency"]
        return np.empty((0, 4)) if found is None else np.array(found.summary()[columns])

    spindles = yasa.spindles_detect(night.microvolts, RATE, hypno=stages, include=(2, 3), verbose="error")
    waves = table(yasa.sw_detect(night.microvolts, RATE, hypno=stages, include=(2, 3), verbose="error"), "PTP")
    start, end = waves[:, 0], waves[:, 0] + waves[:, 1]
    clear = np.r_[True, start[1:] - end[:-1] >= ISOLATION_SECONDS, True]
    in_n2 = stages[((start + end) / 2 * RATE).astype(int)] == STAGES["N2"]
    return [table(spindles, "AmpFiltered"), waves, waves[clear[:-1] & clear[1:] & in_n2]]


def our_results(nights: list[Night], gain: float) -> list[dict[str, Any]]:
    return run_go([{"Hypnogram": n.hypnogram, "Signal": (gain * n.microvolts).tolist(), "Rate": RATE} for n in nights])


def kinds(results: list[dict[str, Any]]) -> list[list[dict[str, Any]]]:
    return [result["Events"]["Kinds"] for result in results]


def as_table(series: dict[str, Any]) -> Floats:
    rows = [[e["Start"], e["Duration"], e["Amplitude"], e["Frequency"]] for e in series["Events"] or []]
    return np.array(rows).reshape(-1, 4)


def matched_differences(ours: Floats, theirs: Floats) -> Floats:
    """Pair events one to one, and give ours less theirs for each pair."""
    free = np.ones(len(theirs), dtype=bool)
    differences = []
    for event in ours:
        shared = np.minimum(event[0] + event[1], theirs[:, 0] + theirs[:, 1]) - np.maximum(event[0], theirs[:, 0])
        overlap = free * shared / (event[1] + theirs[:, 1] - shared)
        if overlap.max(initial=0) >= LEAST_OVERLAP:
            free[overlap.argmax()] = False
            differences.append(event - theirs[overlap.argmax()])
    return np.array(differences).reshape(-1, 4)


def report(title: str, nights: list[Night]) -> None:
    results = our_results(nights, 1)
    ours, theirs = kinds(results), [yasa_events(night) for night in nights]
    scaled = {gain: kinds(our_results(nights, gain)) for gain in GAINS}
    candidates = sum(result["Candidates"] for result in results) / sum(len(night.hypnogram) for night in nights)
    print(f"{title}: {candidates:.1f} candidates an epoch")
    for kind, name in enumerate(KINDS):
        minutes = sum(night[kind]["Minutes"] for night in ours)
        if not minutes:
            continue
        pairs = [(as_table(our[kind]), their[kind]) for our, their in zip(ours, theirs, strict=True)]
        found, wanted = np.sum([(len(our), len(their)) for our, their in pairs], axis=0)
        differences = np.concatenate([matched_differences(*pair) for pair in pairs])
        same = len(differences)
        print(f"  {name} in {minutes} min: {found} ({found / minutes:.2f}/min), YASA {wanted} ({wanted / minutes:.2f})")
        print(f"    precision {same / found:.2f}, recall {same / wanted:.2f}, F1 {2 * same / (found + wanted):.2f}")
        errors = np.median(np.abs(differences), axis=0)
        print("    median difference: start {:.2f} s, duration {:.2f} s, {:.1f} µV, {:.2f} Hz".format(*errors))
        counts = {gain: sum(len(as_table(night[kind])) for night in series) for gain, series in scaled.items()}
        print("    ours at other gains:", ", ".join(f"x{gain} {n / minutes:.2f}/min" for gain, n in counts.items()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--development", action="store_true")
    if parser.parse_args().development:
        report("coursera-1-1", [read_night("coursera-1-1")])
        subjects = read_n3_epochs()
        report(f"N3 epochs of {len(subjects)} UCDDB subjects", subjects)
    else:
        report("ucddb-018-1", [read_night("ucddb-018-1")])
