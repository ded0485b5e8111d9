"""The network, and the scaling of its input."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from encoder.arrays import EMBEDDING_DIM, RATE, SLOTS, Floats

Weights = dict[str, jax.Array]


class Block(NamedTuple):
    """A depthwise convolution, a pointwise one, LayerNorm and ReLU."""

    kernel: int
    dilation: int
    filters: int  # of the depthwise convolution, for each input channel
    width: int  # channels out

    @property
    def padding(self) -> int:
        return self.dilation * (self.kernel // 2)


BLOCKS = (Block(7, 5, 4, 16), Block(5, 3, 2, 24), Block(5, 1, 1, 32), Block(3, 1, 1, 64))
STRIDE = 2
HIDDEN = 128
EPSILON = 1e-5
FIRST_FILTERS_HZ = (3, 10, 15, 22)
CLIP = 8  # as in internal/zuna/input.go


def scale_input(windows: Floats) -> Floats:
    """Remove each channel's gain and limit its spikes. A channel of zeros stays so."""
    size = np.abs(windows).mean(axis=-1, keepdims=True)
    return np.asarray(np.clip(windows / np.where(size > 0, size, 1), -CLIP, CLIP))


def initial_weights(rng: np.random.Generator) -> Weights:
    """Return random weights; matrices are (inputs, outputs)."""
    weights: Weights = {}

    def add_matrix(name: str, inputs: int, outputs: int) -> None:
        weights[name] = jnp.asarray(rng.normal(0, inputs**-0.5, (inputs, outputs)), jnp.float32)

    def add_norm(name: str, width: int) -> None:
        weights[f"{name}.scale"], weights[f"{name}.shift"] = jnp.ones(width), jnp.zeros(width)

    channels = SLOTS
    for i, block in enumerate(BLOCKS):
        add_matrix(f"block{i}.depthwise", block.kernel, channels * block.filters)
        add_matrix(f"block{i}.pointwise", channels * block.filters, block.width)
        add_norm(f"block{i}", block.width)
        channels = block.width
    add_matrix("dense.matrix", channels, HIDDEN)
    weights["dense.bias"] = jnp.zeros(HIDDEN)
    add_norm("dense", HIDDEN)
    add_matrix("projection.matrix", HIDDEN, EMBEDDING_DIM)
    weights["block0.depthwise"] = jnp.asarray(np.tile(_band_filters(BLOCKS[0]), SLOTS), jnp.float32)
    weights["block0.pointwise"] = jnp.eye(BLOCKS[0].width)
    return weights


def _band_filters(block: Block) -> Floats:
    """Return a band-pass filter a column: starting from these saves most of a short training."""
    seconds = (np.arange(block.kernel) * block.dilation - block.padding) / RATE
    filters = np.cos(2 * np.pi * np.outer(seconds, FIRST_FILTERS_HZ))
    filters[:, 1:] -= filters[:, 1:].mean(axis=0)
    return np.asarray(filters / np.linalg.norm(filters, axis=0))


def pool_features(weights: Weights, scaled: Floats) -> jax.Array:
    """Run the blocks on scaled windows (window, slot, sample), and average over time."""
    x = jnp.asarray(scaled).transpose(0, 2, 1)
    for i, block in enumerate(BLOCKS):
        x = _separable_conv(x, weights[f"block{i}.depthwise"], weights[f"block{i}.pointwise"], block)
        x = _norm_relu(x, weights, f"block{i}")
    return x.mean(axis=1)


def project(weights: Weights, features: jax.Array) -> jax.Array:
    """Map pooled features to unit vectors."""
    hidden = _norm_relu(features @ weights["dense.matrix"] + weights["dense.bias"], weights, "dense")
    x = hidden @ weights["projection.matrix"]
    return jnp.divide(x, jnp.linalg.norm(x, axis=1, keepdims=True))


def _separable_conv(x: jax.Array, depthwise: jax.Array, pointwise: jax.Array, block: Block) -> jax.Array:
    """Do both convolutions as one matrix product, which XLA differentiates far faster on a CPU."""
    count, length, channels = x.shape[0], x.shape[1] // STRIDE, x.shape[2]
    matrix = (depthwise[:, :, None] * pointwise).reshape(-1, block.filters, block.width).sum(axis=1)
    phases = jnp.pad(x, ((0, 0), (block.padding, block.padding), (0, 0))).reshape(count, -1, STRIDE * channels)
    offsets = (divmod(tap * block.dilation, STRIDE) for tap in range(block.kernel))
    taps = [phases[:, start : start + length, phase * channels : (phase + 1) * channels] for start, phase in offsets]
    return (jnp.concatenate(taps, axis=2).reshape(count * length, -1) @ matrix).reshape(count, length, -1)


def _norm_relu(x: jax.Array, weights: Weights, name: str) -> jax.Array:
    """Normalise over channels and time together, which keeps a rhythm's envelope."""
    flat = x.reshape(len(x), -1)
    flat = flat - flat.mean(axis=1, keepdims=True)
    flat = flat * jax.lax.rsqrt(jnp.square(flat).mean(axis=1, keepdims=True) + EPSILON)
    return jnp.maximum(flat.reshape(x.shape) * weights[f"{name}.scale"] + weights[f"{name}.shift"], 0)
