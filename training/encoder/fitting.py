"""The contrastive loss, and the loop that minimises it."""

from collections.abc import Iterable
from itertools import islice

import jax
import jax.numpy as jnp
import numpy as np
import optax  # type: ignore[import-untyped]

from encoder.arrays import EMBEDDING_DIM
from encoder.batches import UNLABELLED, Batch, draw_batches
from encoder.network import EPSILON, Weights, initial_weights, pool_features, project
from encoder.spectrum import TARGETS
from encoder.windows import Windows

TEMPERATURE = 0.5
ACROSS_SETS_WEIGHT = 0.3
PEAK_RATE = 1e-2
WEIGHT_DECAY = 0.05
STATISTICS_BATCHES = 20
REPORT_EVERY = 200


def fit(windows: Windows, steps: int, seed: int) -> Weights:
    """Train a network from nothing."""
    rng = np.random.default_rng(seed)
    schedule = optax.warmup_cosine_decay_schedule(0, PEAK_RATE, steps // 20, steps)
    optimiser = optax.chain(optax.clip_by_global_norm(1), optax.adamw(schedule, weight_decay=WEIGHT_DECAY))

    @jax.jit
    def improve(weights: Weights, state: optax.OptState, batch: Batch) -> tuple[Weights, optax.OptState, jax.Array]:
        loss, gradient = jax.value_and_grad(_loss)(weights, batch)
        updates, state = optimiser.update(gradient, state, weights)
        return optax.apply_updates(weights, updates), state, loss

    weights = initial_weights(rng)
    weights["decoder"] = jnp.asarray(rng.normal(0, 0.3, (EMBEDDING_DIM, TARGETS)), jnp.float32)
    state = optimiser.init(weights)
    batches = draw_batches(windows, rng)
    losses = []
    for step, batch in enumerate(islice(batches, steps), 1):
        weights, state, loss = improve(weights, state, batch)
        losses.append(float(loss))
        if step % REPORT_EVERY == 0:
            print(f"step {step}: loss {np.mean(losses[-REPORT_EVERY:]):.3f}", flush=True)
    del weights["decoder"]
    return _fold_standardisation(weights, islice(batches, STATISTICS_BATCHES))


def _spread(features: jax.Array) -> jax.Array:
    return jnp.sqrt(features.var(axis=0) + EPSILON)


def _fold_standardisation(weights: Weights, batches: Iterable[Batch]) -> Weights:
    """Move the loss's standardising of pooled features into the dense layer."""
    features = jnp.concatenate([jax.jit(pool_features)(weights, batch.scaled) for batch in batches])
    matrix = weights["dense.matrix"] / _spread(features)[:, None]
    return weights | {"dense.matrix": matrix, "dense.bias": weights["dense.bias"] - features.mean(axis=0) @ matrix}


def _loss(weights: Weights, batch: Batch) -> jax.Array:
    features = pool_features(weights, batch.scaled)
    # Pooled features differ little between windows; unstandardised, the loss barely moves them.
    embeddings = project(weights, (features - features.mean(axis=0)) / _spread(features))
    return _state_loss(embeddings, batch) + _spectrum_loss(embeddings @ weights["decoder"], batch)


def _state_loss(embeddings: jax.Array, batch: Batch) -> jax.Array:
    """Draw one state in different people together, against other people's other states.

    Windows of one data set and of different ones compete apart, so knowing the headset gains nothing.
    """
    logits = embeddings @ embeddings.T / TEMPERATURE
    same_subject, same_set, same_state = (
        jnp.equal(label[:, None], label) for label in (batch.subject, batch.dataset, batch.state)
    )
    labelled = jnp.not_equal(batch.state, UNLABELLED)
    strangers = ~same_subject & labelled[:, None] & labelled
    within_sets = _nt_xent(logits, same_state, strangers & same_set)
    return within_sets + ACROSS_SETS_WEIGHT * _nt_xent(logits, same_state, strangers & ~same_set)


def _spectrum_loss(decoded: jax.Array, batch: Batch) -> jax.Array:
    """Keep the detail that three states would discard; without this the embeddings collapse to a point."""
    known = jnp.isfinite(batch.spectrum)
    return jnp.mean(optax.huber_loss(decoded, jnp.nan_to_num(batch.spectrum)), where=known)


def _nt_xent(logits: jax.Array, alike: jax.Array, candidates: jax.Array) -> jax.Array:
    """Return the mean surprise at picking each alike candidate, over the rows that have one."""
    log_chance = jax.nn.log_softmax(jnp.where(candidates, logits, -1e4))
    positives = alike & candidates
    counts = positives.sum(axis=1)
    return -((log_chance * positives).sum(axis=1) / jnp.maximum(counts, 1)).sum() / (counts > 0).sum()
