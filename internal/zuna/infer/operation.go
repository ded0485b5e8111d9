package infer

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// operator says how to bind one kind of node.
type operator struct {
	minWeights, maxWeights int
	bind                   func(op *operation, input Shape) (kernel, error)
}

var operators = map[string]operator{
	"Conv":               {1, 2, bindConv},
	"Flatten":            {0, 0, bindFlatten},
	"Gemm":               {1, 2, bindGemm},
	"GlobalAveragePool":  {0, 0, bindGlobalAveragePool},
	"LayerNormalization": {1, 2, bindLayerNorm},
	"LpNormalization":    {0, 0, bindL2Norm},
	"Relu":               {0, 0, bindRelu},
}

// operation is a node of the graph.
type operation struct {
	kind       string
	attributes map[string]any // those that binding has not yet taken
	inputs     []*value       // the data, then the weights
	output     *value
}

// bind checks the node, which must read the result of the one before it, and makes its kernel.
func (op *operation) bind(previous *value, input Shape) (kernel, error) {
	operator, known := operators[op.kind]
	if !known {
		supported := strings.Join(slices.Sorted(maps.Keys(operators)), ", ")
		return kernel{}, fmt.Errorf("this operator is not supported; those that are: %s", supported)
	}
	if len(op.inputs) == 0 || op.inputs[0] != previous {
		return kernel{}, fmt.Errorf("it does not read %q, and only a chain of nodes is supported", previous.name)
	}
	if count := len(op.inputs) - 1; count < operator.minWeights || count > operator.maxWeights {
		return kernel{}, fmt.Errorf("it cannot take %d inputs", len(op.inputs))
	}
	for _, weight := range op.inputs[1:] {
		if err := weight.checkWeight(); err != nil {
			return kernel{}, fmt.Errorf("its input %q %w", weight.name, err)
		}
	}
	bound, err := operator.bind(op, input)
	// An attribute that was ignored would give wrong numbers without a word.
	if err == nil && len(op.attributes) > 0 {
		name := slices.Min(slices.Collect(maps.Keys(op.attributes)))
		err = fmt.Errorf("the attribute %q = %v is not supported", name, op.attributes[name])
	}
	return bound, err
}

func (v *value) checkWeight() error {
	if len(v.data) == 0 {
		return errors.New("is not a stored weight")
	}
	for _, x := range v.data {
		if math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) {
			return errors.New("holds a value that is not finite")
		}
	}
	return nil
}

// bias gives the optional third input, or zeros.
func (op *operation) bias(size int) ([]float32, error) {
	if len(op.inputs) < 3 {
		return make([]float32, size), nil
	}
	bias := op.inputs[2]
	if len(bias.data) != size {
		return nil, fmt.Errorf("its bias has shape %v, and %d values are needed", bias.shape, size)
	}
	return bias.data, nil
}

// take removes an attribute and gives its value, or the default. One of the
// wrong type stays, for bind to refuse.
func take[T any](op *operation, name string, byDefault T) T {
	found, ok := op.attributes[name].(T)
	if !ok {
		return byDefault
	}
	delete(op.attributes, name)
	return found
}

// allow takes an attribute only if it has one of the given values.
func allow[T comparable](op *operation, name string, supported ...T) {
	if found, ok := op.attributes[name].(T); ok && slices.Contains(supported, found) {
		delete(op.attributes, name)
	}
}

// takeAxis gives the axis attribute, counted from the front.
func (op *operation) takeAxis(byDefault int64, input Shape) (int, error) {
	axis, rank := int(take(op, "axis", byDefault)), len(input)
	if axis < -rank || axis >= rank {
		return 0, fmt.Errorf("an input of shape %v has no axis %d", input, axis)
	}
	return (axis + rank) % rank, nil
}
