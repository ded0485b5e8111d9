package infer

import (
	"fmt"
	"math"
	"slices"

	"github.com/viterin/vek/vek32"
)

// layerNorm standardises runs of values, then scales and shifts them.
type layerNorm struct {
	size         int // of a run
	scale, shift []float32
	epsilon      float32
}

func bindLayerNorm(op *operation, input Shape) (kernel, error) {
	allow(op, "stash_type", int64(1))
	axis, err := op.takeAxis(-1, input)
	if err != nil {
		return kernel{}, err
	}
	normalised, scale := input[axis:], op.inputs[1]
	for _, weight := range op.inputs[1:] {
		if !coversLeadingAxes(weight.shape, normalised) {
			return kernel{}, fmt.Errorf("%q has shape %v, which does not fit %v", weight.name, weight.shape, normalised)
		}
	}
	shift, err := op.bias(len(scale.data))
	if err != nil {
		return kernel{}, err
	}
	norm := &layerNorm{normalised.size(), scale.data, shift, take(op, "epsilon", float32(1e-5))}
	return kernel{output: input, run: norm.run}, nil
}

// coversLeadingAxes reports whether weight equals shape, but for trailing ones.
func coversLeadingAxes(weight, shape Shape) bool {
	leading := len(weight)
	for leading > 0 && weight[leading-1] == 1 {
		leading--
	}
	return len(weight) == len(shape) && slices.Equal(weight[:leading], shape[:leading])
}

func (n *layerNorm) run(dst, src, _ []float32) {
	copy(dst, src)
	sharing := n.size / len(n.scale) // values that share a scale and a shift
	for values := range slices.Chunk(dst, n.size) {
		vek32.SubNumber_Inplace(values, vek32.Mean(values))
		variance := vek32.Dot(values, values) / float32(n.size)
		gain := float32(1 / math.Sqrt(float64(variance+n.epsilon)))
		for i, scale := range n.scale {
			row := values[i*sharing:][:sharing]
			vek32.MulNumber_Inplace(row, gain*scale)
			vek32.AddNumber_Inplace(row, n.shift[i])
		}
	}
}

func bindL2Norm(op *operation, input Shape) (kernel, error) {
	allow(op, "p", int64(2))
	allow(op, "axis", -1, int64(len(input)-1))
	return kernel{output: input, run: func(dst, src, _ []float32) {
		copy(dst, src)
		for row := range slices.Chunk(dst, input[len(input)-1]) {
			if length := math.Sqrt(float64(vek32.Dot(row, row))); length > 0 {
				vek32.MulNumber_Inplace(row, float32(1/length))
			}
		}
	}}, nil
}
