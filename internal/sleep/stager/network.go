package stager

import (
	"math"
	"slices"

	"github.com/viterin/vek/vek32"

	"skill/internal/sleep"
)

// The shape of a network; training/stager/network.py is its twin.
const (
	width      = 64
	stateWidth = width / 2 // of one direction
	gateWidth  = 3 * stateWidth
	depth      = 2
)

// network has the weights in the order of the model file. A matrix has a row for each input.
type network struct {
	Widen      [inputCount * 2 * width]float32
	WidenBias  [2 * width]float32
	Narrow     [2 * width * width]float32
	NarrowBias [width]float32
	Context    [depth]contextLayer
	Output     [width * int(sleep.StageCount)]float32
	OutputBias [sleep.StageCount]float32
}

// contextLayer adds to each epoch what two gated recurrent units recall of those before and after it.
type contextLayer struct {
	Forward, Backward recurrentUnit
	Mix               [width * width]float32
	MixBias           [width]float32
}

// recurrentUnit has its gates in the order update, reset, candidate.
type recurrentUnit struct {
	FromInput [width * gateWidth]float32
	Bias      [gateWidth]float32
	FromState [stateWidth * gateWidth]float32
}

// predict gives the chances of the stages, a row for each row of inputs.
func (n *network) predict(inputs []float32) []float32 {
	hidden := relu(dense(relu(dense(inputs, n.Widen[:], n.WidenBias[:])), n.Narrow[:], n.NarrowBias[:]))
	recalled := make([]float32, len(hidden))
	for i := range n.Context {
		layer := &n.Context[i]
		layer.Forward.run(recalled, hidden, false)
		layer.Backward.run(recalled[stateWidth:], hidden, true)
		vek32.Add_Inplace(hidden, dense(recalled, layer.Mix[:], layer.MixBias[:]))
		relu(hidden)
	}
	chances := dense(hidden, n.Output[:], n.OutputBias[:])
	for row := range slices.Chunk(chances, int(sleep.StageCount)) {
		vek32.SubNumber_Inplace(row, slices.Max(row))
		vek32.Exp_Inplace(row)
		vek32.DivNumber_Inplace(row, vek32.Sum(row))
	}
	return chances
}

// run writes its state after each epoch to the start of that epoch's row in dst.
func (u *recurrentUnit) run(dst, hidden []float32, backward bool) {
	fromInputs, epochs := dense(hidden, u.FromInput[:], u.Bias[:]), len(hidden)/width
	state, fromState := make([]float32, stateWidth), make([]float32, gateWidth)
	for epoch := range epochs {
		if backward {
			epoch = epochs - 1 - epoch
		}
		gates := fromInputs[epoch*gateWidth:][:gateWidth]
		update, reset, candidate := gates[:stateWidth], gates[stateWidth:2*stateWidth], gates[2*stateWidth:]
		clear(fromState)
		vek32.MatMul_Into(fromState, state, u.FromState[:], stateWidth)
		vek32.Add_Inplace(gates[:2*stateWidth], fromState[:2*stateWidth])
		sigmoid(gates[:2*stateWidth])
		for i := range candidate {
			candidate[i] = 2 * (candidate[i] + reset[i]*fromState[2*stateWidth+i])
		}
		sigmoid(candidate) // tanh(x) = 2·sigmoid(2x) - 1
		for i := range state {
			state[i] += update[i] * (2*candidate[i] - 1 - state[i])
		}
		copy(dst[epoch*width:], state)
	}
}

func dense(rows, matrix, bias []float32) []float32 {
	result := vek32.MatMul(rows, matrix, len(matrix)/len(bias))
	for row := range slices.Chunk(result, len(bias)) {
		vek32.Add_Inplace(row, bias)
	}
	return result
}

func relu(values []float32) []float32 {
	vek32.MaximumNumber_Inplace(values, 0)
	return values
}

func sigmoid(values []float32) {
	for i, value := range values {
		values[i] = 1 / (1 + float32(math.Exp(float64(-value))))
	}
}
