"""Draws balanced batches of augmented windows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from encoder.arrays import Floats, Ints
from encoder.augmentation import augment
from encoder.network import scale_input
from encoder.spectrum import spectrum_targets
from encoder.windows import Windows

UNLABELLED, RESTING, EYES_OPEN, WORKING = range(4)

# Conditions of different sets that count as one state. The others, whose labels are confounded
# or have nothing to contrast with, teach only the spectrum.
STATE_OF = {
    ("eegmat", "rest"): RESTING,
    ("eegmat", "arithmetic"): WORKING,
    ("muse-eyes", "eyes_closed"): RESTING,
    ("muse-eyes", "eyes_open"): EYES_OPEN,
    ("openbci-eyes", "eyes_closed"): RESTING,
    ("openbci-eyes", "eyes_open"): EYES_OPEN,
}
LABELLED_SETS = sorted({dataset for dataset, _ in STATE_OF})
UNLABELLED_SETS = ["muse-games", "muse-listening", "muse-memory", "muse-motor", "muse-states"]

SUBJECTS_PER_STATE = 7
WINDOWS_PER_SUBJECT = 2
UNLABELLED_SUBJECTS = 12


class Batch(NamedTuple):
    """Views of windows, and what is known of each."""

    scaled: Floats
    spectrum: Floats
    subject: Ints
    dataset: Ints
    state: Ints


def draw_batches(windows: Windows, rng: np.random.Generator) -> Iterator[Batch]:
    """Yield batches without end. Each state of each set weighs the same, and so does each subject in it."""
    subject = np.unique(windows.subject, return_inverse=True)[1]
    dataset = np.unique(windows.dataset, return_inverse=True)[1]
    state = np.array([STATE_OF.get(key, UNLABELLED) for key in zip(windows.dataset, windows.condition, strict=True)])
    spectrum = spectrum_targets(windows)

    def by_subject(rows: Ints) -> list[Ints]:
        return [rows[subject[rows] == one] for one in np.unique(subject[rows])]

    def draw(pool: list[Ints], subjects: int) -> Ints:
        chosen = rng.choice(len(pool), subjects, replace=len(pool) < subjects)
        return np.concatenate([rng.choice(pool[i], WINDOWS_PER_SUBJECT) for i in chosen])

    labelled = [by_subject(np.flatnonzero((windows.dataset == d) & (windows.condition == c))) for d, c in STATE_OF]
    unlabelled = by_subject(np.flatnonzero(state == UNLABELLED))
    while True:
        parts = [draw(pool, SUBJECTS_PER_STATE) for pool in labelled]
        rows = np.concatenate([*parts, draw(unlabelled, UNLABELLED_SUBJECTS)])
        scaled = scale_input(augment(windows.samples[rows], rng))
        yield Batch(scaled, spectrum[rows], subject[rows], dataset[rows], state[rows])
