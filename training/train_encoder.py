"""Trains the encoder and writes it as ONNX. The test subjects' recordings are never opened."""

import argparse
from pathlib import Path

import numpy as np
from encoder import corpus, retrieval
from encoder.arrays import EPOCH_SECONDS
from encoder.batches import LABELLED_SETS, UNLABELLED_SETS
from encoder.export import to_onnx
from encoder.fitting import fit
from encoder.network import Weights, pool_features, project, scale_input
from encoder.windows import cut_windows

HOP_S = 1.25
FOLDS = 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("states", type=Path, help="the folder with index.csv and test_subjects.csv")
    parser.add_argument("output", type=Path, help="the ONNX file to write")
    parser.add_argument("--steps", type=int, default=1200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--validate", type=int, choices=range(FOLDS), help="hold out this fold of subjects, and score it"
    )
    args = parser.parse_args()

    training = [s for s in corpus.read_split(args.states)[0] if s.dataset in LABELLED_SETS + UNLABELLED_SETS]
    validation: list[corpus.Stretch] = []
    if args.validate is not None:
        training, validation = corpus.split_validation(training, args.validate, FOLDS)
    windows = cut_windows(training, HOP_S)
    print(f"{len(windows.samples)} windows of {len(set(windows.subject))} subjects", flush=True)
    weights = fit(windows, args.steps, args.seed)
    args.output.write_bytes(to_onnx(weights))
    print(f"{sum(w.size for w in weights.values())} parameters")
    if validation:
        report_validation(weights, validation)


def report_validation(weights: Weights, validation: list[corpus.Stretch]) -> None:
    for dataset in corpus.PROOF_SETS:
        windows = cut_windows(corpus.proof_stretches(validation, dataset), EPOCH_SECONDS)
        embeddings = np.asarray(project(weights, pool_features(weights, scale_input(windows.samples))))
        scores = retrieval.precision(embeddings, windows.subject, windows.condition)
        print(f"{dataset}: precision@5 {retrieval.class_mean(scores, windows.condition):.3f}")


if __name__ == "__main__":
    main()
