"""Scores a search for the same state in other people."""

import numpy as np

from encoder.arrays import Floats, Strings

NEIGHBOURS = 5


def precision(vectors: Floats, subject: Strings, condition: Strings) -> Floats:
    """Return, for each epoch, the share of its nearest epochs from other subjects that have its condition."""
    unit = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    cosine = np.where(subject[:, None] == subject, -np.inf, unit @ unit.T)
    nearest = np.argsort(-cosine, axis=1, kind="stable")[:, :NEIGHBOURS]
    return np.asarray((condition[nearest] == condition[:, None]).mean(axis=1))


def chance(subject: Strings, condition: Strings) -> Floats:
    """Return, for each epoch, the precision expected of neighbours drawn at random from other subjects."""
    others = subject[:, None] != subject
    return np.asarray((others & (condition[:, None] == condition)).sum(axis=1) / others.sum(axis=1))


def class_mean(scores: Floats, condition: Strings) -> float:
    """Average within each condition and then over them, so that the commoner one does not dominate."""
    return float(np.mean([scores[condition == one].mean() for one in np.unique(condition)]))
