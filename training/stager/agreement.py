"""How well two hypnograms agree."""

import numpy as np

from stager.nights import STAGE_NAMES, UNSCORED, Stages


def confusion(expert: Stages, staged: Stages) -> Stages:
    """Count the scored epochs by the expert's stage (rows) and ours."""
    counts, scored = np.zeros((len(STAGE_NAMES),) * 2, int), expert != UNSCORED
    np.add.at(counts, (expert[scored], staged[scored]), 1)
    return counts


def kappa(counts: Stages) -> float:
    """Return Cohen's κ."""
    shares = counts / counts.sum()
    chance = shares.sum(axis=0) @ shares.sum(axis=1)
    return float((np.trace(shares) - chance) / (1 - chance))


def table(counts: Stages) -> str:
    """Write the matrix, with each stage's F1, in Markdown."""
    f1 = 2 * np.diag(counts) / np.maximum(counts.sum(axis=0) + counts.sum(axis=1), 1)
    lines = ["| Expert \\ stager | " + " | ".join(STAGE_NAMES) + " | F1 |", "|---" * (len(STAGE_NAMES) + 2) + "|"]
    for name, row, score in zip(STAGE_NAMES, counts, f1, strict=True):
        lines.append(f"| {name} | " + " | ".join(f"{count:,}" for count in row) + f" | {score:.2f} |")
    return "\n".join(lines)
