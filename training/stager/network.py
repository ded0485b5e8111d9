"""The sequence network. internal/sleep/stager/network.go is its twin."""

import jax
import jax.numpy as jnp
import numpy as np

from stager.measures import INPUTS
from stager.nights import STAGE_NAMES

Weights = dict[str, jax.Array]

WIDTH = 64
STATE = WIDTH // 2
DEPTH = 2
DROPOUT = 0.15
DIRECTIONS = ("forward", "backward")


def weight_shapes() -> dict[str, tuple[int, ...]]:
    """List the weights in the order of the model file."""
    shapes: dict[str, tuple[int, ...]] = {}

    def add_dense(name: str, inputs: int, outputs: int) -> None:
        shapes.update({name: (inputs, outputs), f"{name}.bias": (outputs,)})

    add_dense("widen", INPUTS, 2 * WIDTH)
    add_dense("narrow", 2 * WIDTH, WIDTH)
    for layer in range(DEPTH):
        for direction in DIRECTIONS:
            add_dense(f"{layer}.{direction}", WIDTH, 3 * STATE)
            shapes[f"{layer}.{direction}.state"] = (STATE, 3 * STATE)
        add_dense(f"{layer}.mix", WIDTH, WIDTH)
    add_dense("output", WIDTH, len(STAGE_NAMES))
    return shapes


def initial_weights(rng: np.random.Generator) -> Weights:
    return {
        name: jnp.asarray(rng.normal(0, shape[0] ** -0.5 if len(shape) == 2 else 0, shape), jnp.float32)
        for name, shape in weight_shapes().items()
    }


def logits(weights: Weights, inputs: jax.Array, continues: jax.Array, dropout: jax.Array | None = None) -> jax.Array:
    """Score inputs [time, batch, INPUTS]. No context passes into an epoch whose `continues` is 0 from before it."""

    def thin(rows: jax.Array, place: int) -> jax.Array:
        if dropout is None:
            return rows
        return (
            rows * jax.random.bernoulli(jax.random.fold_in(dropout, place), 1 - DROPOUT, rows.shape[1:]) / (1 - DROPOUT)
        )

    hidden = jax.nn.relu(_dense(weights, "narrow", jax.nn.relu(_dense(weights, "widen", inputs))))
    for layer in range(DEPTH):
        recalled = _recall(weights, layer, thin(hidden, layer), continues)
        hidden = jax.nn.relu(hidden + _dense(weights, f"{layer}.mix", recalled))
    return _dense(weights, "output", thin(hidden, DEPTH))


def _dense(weights: Weights, name: str, rows: jax.Array) -> jax.Array:
    return rows @ weights[name] + weights[f"{name}.bias"]


def _recall(weights: Weights, layer: int, hidden: jax.Array, continues: jax.Array) -> jax.Array:
    """Run a gated recurrent unit in each direction, both in one scan."""
    forward, backward = (f"{layer}.{direction}" for direction in DIRECTIONS)
    gates = jnp.stack([_dense(weights, forward, hidden), _dense(weights, backward, hidden[::-1])], axis=1)
    kept = jnp.stack([continues, jnp.roll(continues, -1, axis=0)[::-1]], axis=1)[..., None]
    matrices = jnp.stack([weights[f"{forward}.state"], weights[f"{backward}.state"]])

    def step(state: jax.Array, epoch: tuple[jax.Array, jax.Array]) -> tuple[jax.Array, jax.Array]:
        from_input, state = epoch[0], state * epoch[1]
        from_state = state @ matrices
        update, reset = jnp.split(jax.nn.sigmoid((from_input + from_state)[..., : 2 * STATE]), 2, axis=-1)
        candidate = jnp.tanh(from_input[..., 2 * STATE :] + reset * from_state[..., 2 * STATE :])
        state += update * (candidate - state)
        return state, state

    states = jax.lax.scan(step, jnp.zeros((2, hidden.shape[1], STATE)), (gates, kept))[1]
    return jnp.concatenate([states[:, 0], states[::-1, 1]], axis=-1)
