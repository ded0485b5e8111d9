package infer

import (
	"errors"
	"fmt"

	"github.com/gogo/protobuf/proto"
)

// The few fields of onnx.proto that the decoder either hides or trusts too far.
type (
	modelOutline struct {
		Graph *graphOutline `protobuf:"bytes,7,opt"`
	}
	graphOutline struct {
		Nodes   []*nodeOutline   `protobuf:"bytes,1,rep"`
		Weights []*tensorOutline `protobuf:"bytes,5,rep"`
		Inputs  []*valueOutline  `protobuf:"bytes,11,rep"`
		Outputs []*valueOutline  `protobuf:"bytes,12,rep"`
		Results []*valueOutline  `protobuf:"bytes,13,rep"`
	}
	nodeOutline struct {
		Attributes []*attributeOutline `protobuf:"bytes,5,rep"`
		Domain     string              `protobuf:"bytes,7,opt,proto3"`
	}
	attributeOutline struct {
		Tensor *tensorOutline `protobuf:"bytes,5,opt"`
	}
	tensorOutline struct {
		Dims []int64 `protobuf:"varint,1,rep"`
	}
	valueOutline struct {
		Type *typeOutline `protobuf:"bytes,2,opt"`
	}
	typeOutline struct {
		Tensor *tensorTypeOutline `protobuf:"bytes,1,opt"`
	}
	tensorTypeOutline struct {
		Shape *shapeOutline `protobuf:"bytes,2,opt"`
	}
	shapeOutline struct {
		Dims []*dimOutline `protobuf:"bytes,1,rep"`
	}
	dimOutline struct {
		Value int64 `protobuf:"varint,1,opt,proto3"`
	}
)

func (m *modelOutline) Reset()         { *m = modelOutline{} }
func (m *modelOutline) String() string { return "ONNX model" }
func (m *modelOutline) ProtoMessage()  {}

// screen refuses what must not reach the decoder. It allocates every shape
// that a file declares, and recover cannot catch running out of memory.
func screen(file []byte) error {
	if len(file) > maxFileBytes {
		return fmt.Errorf("it has %d bytes, and the limit is %d", len(file), maxFileBytes)
	}
	var model modelOutline
	if err := proto.Unmarshal(file, &model); err != nil {
		return fmt.Errorf("it is not an ONNX file, or is cut short: %w", err)
	}
	if model.Graph == nil {
		return errors.New("it holds no ONNX graph")
	}
	for _, node := range model.Graph.Nodes {
		if err := node.check(); err != nil {
			return err
		}
	}
	if model.Graph.declaredValues() > maxValues {
		return fmt.Errorf("its tensors are declared to hold more than %d values", maxValues)
	}
	return nil
}

func (n *nodeOutline) check() error {
	if n.Domain != "" && n.Domain != "ai.onnx" {
		return fmt.Errorf("operators of the domain %q are not supported", n.Domain)
	}
	for _, attribute := range n.Attributes {
		if attribute.Tensor != nil {
			return errors.New("tensors in attributes are not supported")
		}
	}
	return nil
}

func (g *graphOutline) declaredValues() int {
	total := 0
	for _, weight := range g.Weights {
		total += shapeOf(weight.Dims).size()
	}
	for _, values := range [][]*valueOutline{g.Inputs, g.Outputs, g.Results} {
		for _, v := range values {
			total += v.shape().size()
		}
	}
	return total
}

// shape counts a symbolic dimension, which reads as 0, as 1.
func (v *valueOutline) shape() Shape {
	if v.Type == nil || v.Type.Tensor == nil || v.Type.Tensor.Shape == nil {
		return nil
	}
	var shape Shape
	for _, dim := range v.Type.Tensor.Shape.Dims {
		if dim.Value != 0 {
			shape = append(shape, int(dim.Value))
		}
	}
	return shape
}

func shapeOf(dims []int64) Shape {
	shape := make(Shape, len(dims))
	for i, dim := range dims {
		shape[i] = int(dim)
	}
	return shape
}
