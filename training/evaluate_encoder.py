"""Prints the encoder's precision@5 on the test subjects, as bin/skilld and bin/skill compute it."""

import argparse
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from encoder import corpus, retrieval
from encoder.arrays import EMBEDDING_DIM, Floats, Strings
from encoder.exported import exported_rows
from product import PROGRAMS, Product, running_product

EMBEDDING_COLUMNS = [f"embedding_{i}" for i in range(EMBEDDING_DIM)]
BANDS = ["delta", "theta", "alpha", "beta", "gamma"]


@dataclass(frozen=True)
class Epochs:
    """A proof set's epochs that have an embedding and band powers."""

    vectors: list[Floats]  # the embeddings, then the two baselines
    subject: Strings
    condition: Strings
    exported: int  # epochs, with those that have neither


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("states", type=Path, help="the folder with index.csv and test_subjects.csv")
    parser.add_argument("--bin", type=Path, default=PROGRAMS, help="the folder with skilld and skill")
    args = parser.parse_args()

    test = corpus.read_split(args.states)[1]
    with running_product(args.bin) as product:
        sets = {name: measure(product, corpus.proof_stretches(test, name)) for name in corpus.PROOF_SETS}

    print("| Set | Subjects | Epochs used | Encoder | Log band power | Log relative power | Chance |")
    print("|---" * 7 + "|")
    figures = []
    for name, epochs in sets.items():
        scores = [retrieval.precision(vectors, epochs.subject, epochs.condition) for vectors in epochs.vectors]
        scores.append(retrieval.chance(epochs.subject, epochs.condition))
        figures.append([retrieval.class_mean(one, epochs.condition) for one in scores])
        cells = " | ".join(describe(one, epochs) for one in scores[:-1])
        counts = f"{len(set(epochs.subject))} | {len(epochs.subject)} of {epochs.exported}"
        print(f"| `{name}` | {counts} | {cells} | {figures[-1][-1]:.2f} |")
    print("| Mean | | | " + " | ".join(f"{mean:.2f}" for mean in np.mean(figures, axis=0)) + " |")


def measure(product: Product, stretches: list[corpus.Stretch]) -> Epochs:
    absolute, relative = [f"abs_{band}" for band in BANDS], [f"rel_{band}" for band in BANDS]
    exported = [(stretch, row) for stretch in stretches for row in exported_rows(product, stretch)]
    usable = [
        (stretch, row) for stretch, row in exported if all(row[c] for c in EMBEDDING_COLUMNS + absolute + relative)
    ]

    def table(columns: list[str]) -> Floats:
        return np.array([[float(row[column]) for column in columns] for _, row in usable])

    def standardised_log(columns: list[str]) -> Floats:
        logs = np.log(table(columns))
        return np.asarray((logs - logs.mean(axis=0)) / logs.std(axis=0))

    return Epochs(
        [table(EMBEDDING_COLUMNS), standardised_log(absolute), standardised_log(relative)],
        np.array([stretch.subject for stretch, _ in usable]),
        np.array([stretch.condition for stretch, _ in usable]),
        len(exported),
    )


def describe(scores: Floats, epochs: Epochs) -> str:
    """Return the figure, with the standard error of the subjects' own figures."""
    subjects = [epochs.subject == one for one in np.unique(epochs.subject)]
    own = [retrieval.class_mean(scores[rows], epochs.condition[rows]) for rows in subjects]
    return f"{retrieval.class_mean(scores, epochs.condition):.2f} ± {np.std(own, ddof=1) / np.sqrt(len(own)):.2f}"


if __name__ == "__main__":
    main()
