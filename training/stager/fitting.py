"""Trains one network."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax  # type: ignore[import-untyped]

from stager.augmentation import other_montage
from stager.measures import Norms
from stager.network import Weights, initial_weights, logits
from stager.nights import UNSCORED, WAKE, Night

WINDOW_EPOCHS = 96
BATCH_WINDOWS = 32
PEAK_RATE = 4e-3
WEIGHT_DECAY = 0.1
# Excerpts are normalised by themselves, which teaches that a recording need not hold every stage, or any sleep.
EXCERPT_SHARE = 0.15
EXCERPT_EPOCHS = (2, 300)


class Batch(NamedTuple):
    """Windows of a stream of recordings laid end to end; time comes first."""

    inputs: jax.Array
    stages: jax.Array
    continues: jax.Array


def fit(nights: list[Night], norms: Norms, steps: int, seed: int) -> Weights:
    rng = np.random.default_rng(seed)
    schedule = optax.warmup_cosine_decay_schedule(0, PEAK_RATE, steps // 20, steps)
    optimiser = optax.chain(optax.clip_by_global_norm(1), optax.adamw(schedule, weight_decay=WEIGHT_DECAY))

    @jax.jit
    def improve(weights: Weights, state: optax.OptState, batch: Batch, step: int) -> tuple[Weights, optax.OptState]:
        gradient = jax.grad(_loss)(weights, batch, jax.random.fold_in(jax.random.key(seed), step))
        updates, state = optimiser.update(gradient, state, weights)
        return optax.apply_updates(weights, updates), state

    weights = initial_weights(rng)
    state = optimiser.init(weights)
    for step, batch in enumerate(islice(_batches(nights, norms, rng), steps)):
        weights, state = improve(weights, state, batch, step)
    return weights


def _loss(weights: Weights, batch: Batch, dropout: jax.Array) -> jax.Array:
    scores, scored = logits(weights, batch.inputs, batch.continues, dropout), batch.stages != UNSCORED
    surprise = optax.softmax_cross_entropy_with_integer_labels(scores, jnp.maximum(batch.stages, 0))
    return jnp.sum(surprise, where=scored) / jnp.maximum(scored.sum(), 1)


def _batches(nights: list[Night], norms: Norms, rng: np.random.Generator) -> Iterator[Batch]:
    """Pass over the nights for ever, augmenting them anew each time."""
    # A small folder is repeated, so that a pass fills a few batches.
    nights = nights * -(-4 * BATCH_WINDOWS * WINDOW_EPOCHS // sum(len(night.stages) for night in nights))
    while True:
        recordings = nights + [excerpt for night in nights for excerpt in _excerpts(night, rng)]
        parts = []
        for index in rng.permutation(len(recordings)):
            night = recordings[index]
            measures = other_montage(night.measures, night.stages, norms, rng)
            parts.append((norms.inputs(measures, measures), night.stages, np.arange(len(measures)) > 0))
        streams = [np.concatenate(part) for part in zip(*parts, strict=True)]
        starts = rng.permutation(np.arange(rng.integers(WINDOW_EPOCHS), len(streams[0]) - WINDOW_EPOCHS, WINDOW_EPOCHS))
        for batch in starts[: len(starts) - len(starts) % BATCH_WINDOWS].reshape(-1, BATCH_WINDOWS):
            rows = np.arange(WINDOW_EPOCHS)[:, None] + batch
            yield Batch(*(jnp.asarray(stream[rows]) for stream in streams))


def _excerpts(night: Night, rng: np.random.Generator) -> Iterator[Night]:
    """Cut short recordings from a night; half of them start awake."""
    epochs, awake = len(night.stages), np.flatnonzero(night.stages == WAKE)
    left = EXCERPT_SHARE * epochs
    while left > 0:
        length = min(int(np.exp(rng.uniform(*np.log(EXCERPT_EPOCHS)))), epochs)
        first = min(rng.choice(awake) if len(awake) and rng.random() < 0.5 else rng.integers(epochs), epochs - length)
        yield Night(night.subject, night.measures[first : first + length], night.stages[first : first + length])
        left -= length
