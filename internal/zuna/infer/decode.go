package infer

import (
	"errors"
	"fmt"
	"slices"

	onnx "github.com/owulveryck/onnx-go"
	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
	"gorgonia.org/tensor"
)

// network is a decoded model, not yet checked.
type network struct {
	input, output *value
	operations    []*operation // in the file's order
}

func decode(file []byte) (decoded network, err error) {
	// The decoder panics on some damaged files.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it is a damaged ONNX file: %v", cause)
		}
	}()
	if err := screen(file); err != nil {
		return network{}, err
	}
	recorder := &backend{WeightedDirectedGraph: simple.NewWeightedDirectedGraph(0, 0)}
	model := onnx.NewModel(recorder)
	if err := model.UnmarshalBinary(file); err != nil {
		return network{}, fmt.Errorf("it cannot be decoded as ONNX: %w", err)
	}
	if len(model.Input) != 1 || len(model.Output) != 1 {
		return network{}, fmt.Errorf("it has %d inputs and %d outputs, and one of each is needed", len(model.Input), len(model.Output))
	}
	return network{recorder.values[model.Input[0]], recorder.values[model.Output[0]], recorder.operations}, nil
}

// value is a named tensor: the input, a weight or a node's result.
type value struct {
	id    int64
	name  string
	shape Shape     // if the file declares it
	data  []float32 // if it is a weight
}

// backend is the onnx.Backend to which the decoder reports a model, piece by piece.
type backend struct {
	*simple.WeightedDirectedGraph
	values     []*value // by id
	inputs     []*value // of the operation that comes next
	operations []*operation
}

func (b *backend) NewNode() graph.Node {
	v := &value{id: int64(len(b.values))}
	b.values = append(b.values, v)
	return v
}

func (b *backend) SetWeightedEdge(edge graph.WeightedEdge) {
	b.inputs = append(b.inputs, b.values[edge.To().ID()])
}

func (b *backend) ApplyOperation(op onnx.Operation, outputs ...graph.Node) error {
	if len(outputs) != 1 {
		return fmt.Errorf("a %q node has %d outputs, and only one is supported", op.Name, len(outputs))
	}
	output := b.values[outputs[0].ID()]
	output.data = nil // what the decoder made for a declared result is no weight
	b.operations = append(b.operations, &operation{kind: op.Name, attributes: op.Attributes, inputs: b.inputs, output: output})
	b.inputs = nil
	return nil
}

func (v *value) ID() int64           { return v.id }
func (v *value) SetName(name string) { v.name = name }
func (v *value) GetName() string     { return v.name }

// GetTensor completes onnx.DataCarrier; the decoder never calls it.
func (v *value) GetTensor() tensor.Tensor { return nil }

func (v *value) SetTensor(t tensor.Tensor) error {
	v.shape = slices.Clone(Shape(t.Shape()))
	switch data := t.Data().(type) {
	case []float32:
		v.data = slices.Clone(data)
	case float32:
		v.data = []float32{data}
	default:
		return fmt.Errorf("%q holds %v, and only float32 is supported", v.name, t.Dtype())
	}
	if len(v.data) != v.shape.size() {
		return errors.New("a tensor's size does not match its shape")
	}
	return nil
}
