"""Trains the sleep stager, or measures its recipe in folds by subject.

A folder holds, for each night, SUBJECT-NIGHT.hypnogram.csv (onset_s, stage) and either
SUBJECT-NIGHT.features.npy or SUBJECT-NIGHT.edf. EDF files are measured by bin/skilld: run `make build` first.
"""

import argparse
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
from product import PROGRAMS
from stager import agreement
from stager.model import Model
from stager.nights import Night, read_nights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="+")
    goal = parser.add_mutually_exclusive_group(required=True)
    goal.add_argument("--output", type=Path, help="train on every night, and write the model here")
    goal.add_argument("--folds", type=int, help="score each subject by a model that never saw them")
    parser.add_argument("--networks", type=int, default=3, help="how many vote together")
    parser.add_argument("--steps", type=int, default=1400)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--bin", type=Path, default=PROGRAMS, help="the folder with skilld and skill")
    args = parser.parse_args()
    if min(args.networks, args.steps) < 1:
        parser.error("--networks and --steps must be at least 1")
    if args.output and (args.output.is_dir() or not os.access(args.output.parent, os.W_OK)):
        parser.error(f"--output must name a file in a folder that can be written to, not {args.output}")

    nights = [night for folder in args.folders for night in read_nights(folder, args.bin)]
    subjects = sorted({night.subject for night in nights})
    print(f"{len(nights)} nights of {len(subjects)} subjects, {sum(len(n.stages) for n in nights)} epochs", flush=True)

    def train(training: list[Night]) -> Model:
        return Model.train(training, args.networks, args.steps, args.seed)

    if args.output:
        train(nights).save(args.output)
    elif 2 <= args.folds <= len(subjects):
        cross_validate(nights, [set(subjects[fold :: args.folds]) for fold in range(args.folds)], train)
    else:
        parser.error(f"--folds must be from 2 to the number of subjects, {len(subjects)}")


def cross_validate(nights: list[Night], folds: list[set[str]], train: Callable[[list[Night]], Model]) -> None:
    by_night = []
    for number, held_out in enumerate(folds, 1):
        model = train([night for night in nights if night.subject not in held_out])
        tested = [night for night in nights if night.subject in held_out]
        counts = [agreement.confusion(night.stages, model.stage(night.measures).argmax(axis=1)) for night in tested]
        print(f"fold {number}: κ {agreement.kappa(np.sum(counts, axis=0)):.3f}", flush=True)
        by_night += counts
    total = np.sum(by_night, axis=0)
    low, median, high = np.nanquantile([agreement.kappa(counts) for counts in by_night], [0.1, 0.5, 0.9])
    print(agreement.table(total))
    print(f"κ of a night: median {median:.2f}, 80% in {low:.2f}-{high:.2f}")
    print(f"accuracy {np.trace(total) / total.sum():.3f}")
    print(f"kappa {agreement.kappa(total):.3f}")


if __name__ == "__main__":
    main()
