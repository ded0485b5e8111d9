"""The labelled recordings, and their split by subject."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

# The sets on which figures are reported, each with the two conditions to tell apart.
PROOF_SETS = {
    "eegmat": ("rest", "arithmetic"),
    "muse-eyes": ("eyes_closed", "eyes_open"),
    "openbci-eyes": ("eyes_closed", "eyes_open"),
}


@dataclass(frozen=True)
class Stretch:
    """A part of a file that was recorded in one condition."""

    path: Path
    dataset: str
    subject: str  # unique across data sets
    condition: str
    start_s: float
    end_s: float


def read_split(folder: Path) -> tuple[list[Stretch], list[Stretch]]:
    """Return the stretches that training may use, and those of the test subjects."""
    test_subjects = {_subject(row) for row in _read_rows(folder / "test_subjects.csv")}
    stretches = [
        Stretch(
            folder / row["file"],
            row["dataset"],
            _subject(row),
            row["condition"],
            float(row["start_s"]),
            float(row["end_s"]),
        )
        for row in _read_rows(folder / "index.csv")
    ]
    return _partition(stretches, test_subjects)


def split_validation(stretches: list[Stretch], fold: int, folds: int) -> tuple[list[Stretch], list[Stretch]]:
    """Return the stretches to train on, and those of one fold of each proof set's subjects."""
    held_out: set[str] = set()
    for dataset in PROOF_SETS:
        subjects = sorted({s.subject for s in proof_stretches(stretches, dataset)})
        held_out.update(subjects[fold::folds])
    return _partition(stretches, held_out)


def proof_stretches(stretches: Iterable[Stretch], dataset: str) -> list[Stretch]:
    """Return a proof set's two conditions, for the subjects who have both."""
    conditions = PROOF_SETS[dataset]
    relevant = [s for s in stretches if s.dataset == dataset and s.condition in conditions]
    recorded = {(s.subject, s.condition) for s in relevant}
    return [s for s in relevant if all((s.subject, condition) in recorded for condition in conditions)]


def _partition(stretches: list[Stretch], held_out: set[str]) -> tuple[list[Stretch], list[Stretch]]:
    return [s for s in stretches if s.subject not in held_out], [s for s in stretches if s.subject in held_out]


def _subject(row: dict[str, str]) -> str:
    return f"{row['dataset']}/{row['subject']}"


def _read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))
