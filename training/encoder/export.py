"""Writes the network as an ONNX model."""

import numpy as np
import onnx
from onnx import helper, numpy_helper

from encoder.arrays import EMBEDDING_DIM, SAMPLES, SLOTS, Floats
from encoder.network import BLOCKS, EPSILON, STRIDE, Weights

INPUT = "window"
OUTPUT = "embedding"
OPSET = 17
IR_VERSION = 8


class _Chain:
    """A graph in which each node reads the one before it."""

    def __init__(self) -> None:
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[onnx.TensorProto] = []

    def add(self, op: str, name: str, *constants: Floats, **attributes: float | list[int]) -> None:
        tensors = [numpy_helper.from_array(c, f"{name}.{i}") for i, c in enumerate(constants)]
        previous = self.nodes[-1].output[0] if self.nodes else INPUT
        node = helper.make_node(op, [previous, *(tensor.name for tensor in tensors)], [name])
        node.attribute.extend(helper.make_attribute(key, value) for key, value in attributes.items())
        self.nodes.append(node)
        self.constants += tensors


def to_onnx(weights: Weights) -> bytes:
    """Return the model: a scaled window [1, 4, 1280] in, an embedding [1, 32] out."""
    chain = _build_chain({name: np.asarray(value, np.float32) for name, value in weights.items()})
    graph = helper.make_graph(
        chain.nodes,
        "zuna",
        [helper.make_tensor_value_info(INPUT, onnx.TensorProto.FLOAT, [1, SLOTS, SAMPLES])],
        [helper.make_tensor_value_info(OUTPUT, onnx.TensorProto.FLOAT, [1, EMBEDDING_DIM])],
        chain.constants,
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", OPSET)], ir_version=IR_VERSION)
    onnx.checker.check_model(model, full_check=True)
    return bytes(model.SerializeToString())


def _build_chain(weights: dict[str, Floats]) -> _Chain:
    chain = _Chain()
    channels = SLOTS
    for i, block in enumerate(BLOCKS):
        name = f"block{i}"
        chain.add(
            "Conv",
            f"{name}.depthwise",
            weights[f"{name}.depthwise"].T[:, None, :],
            group=channels,
            strides=[STRIDE],
            dilations=[block.dilation],
            pads=[block.padding, block.padding],
        )
        chain.add("Conv", f"{name}.pointwise", weights[f"{name}.pointwise"].T[:, :, None])
        affine = weights[f"{name}.scale"][:, None], weights[f"{name}.shift"][:, None]
        chain.add("LayerNormalization", f"{name}.norm", *affine, axis=1, epsilon=EPSILON)
        chain.add("Relu", f"{name}.relu")
        channels = block.width
    chain.add("GlobalAveragePool", "pool")
    chain.add("Flatten", "flatten")
    chain.add("Gemm", "dense", weights["dense.matrix"], weights["dense.bias"])
    chain.add("LayerNormalization", "dense.norm", weights["dense.scale"], weights["dense.shift"], epsilon=EPSILON)
    chain.add("Relu", "dense.relu")
    chain.add("Gemm", "projection", weights["projection.matrix"])
    chain.add("LpNormalization", OUTPUT)
    return chain
