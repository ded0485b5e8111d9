"""Naps and waking recordings, cut from a night.

Each is normalised by itself, which teaches that a recording need not hold every stage, or any sleep.
"""

from collections.abc import Callable, Iterator

import numpy as np

from stager.nights import WAKE, Night, Stages

NAP_SHARE, WAKING_SHARE = 0.1, 0.1  # of the night's length
LENGTHS = (2, 300)
STARTS_AWAKE = 0.5
# Whoever records for less than this has only just put the headset on.
SHORTEST_NAP = 10

Choice = Callable[[Stages, int, np.random.Generator], Stages]


def excerpts(night: Night, rng: np.random.Generator) -> Iterator[Night]:
    kinds: list[tuple[Choice, float, tuple[int, int]]] = [(_nap, NAP_SHARE, (SHORTEST_NAP, LENGTHS[1]))]
    if (night.stages == WAKE).any():
        kinds.append((_waking, WAKING_SHARE, LENGTHS))
    for choose, share, lengths in kinds:
        left = share * len(night.stages)
        while left > 0:
            rows = choose(night.stages, int(np.exp(rng.uniform(*np.log(lengths)))), rng)
            yield Night(night.subject, night.measures[rows], night.stages[rows])
            left -= len(rows)


def _nap(stages: Stages, length: int, rng: np.random.Generator) -> Stages:
    length, awake = min(length, len(stages)), np.flatnonzero(stages == WAKE)
    first = rng.choice(awake) if len(awake) and rng.random() < STARTS_AWAKE else rng.integers(len(stages))
    return min(int(first), len(stages) - length) + np.arange(length)


def _waking(stages: Stages, length: int, rng: np.random.Generator) -> Stages:
    """Draw from the waking epochs before some sleep, which are the ones most like it."""
    awake = np.flatnonzero(stages == WAKE)
    last = rng.choice(np.flatnonzero(np.diff(awake, append=-1) != 1))
    pool = awake[: last + 1][-rng.integers(2, 30) :]
    return rng.choice(pool, length)
