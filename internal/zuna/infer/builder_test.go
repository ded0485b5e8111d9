package infer

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"
)

// This file writes ONNX models for the tests. The numbers are onnx.proto's field numbers.

type attributes = map[string]any

type testNode struct {
	kind       string
	attributes attributes
	weights    []value
	reads      string // if not the node before it
	domain     string
}

func message(number int, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	header := binary.AppendUvarint(binary.AppendUvarint(nil, uint64(number<<3|2)), uint64(len(body)))
	return append(header, body...)
}

func text(number int, s string) []byte { return message(number, []byte(s)) }

func integers(number int, values ...int) (encoded []byte) {
	for _, v := range values {
		encoded = binary.AppendUvarint(binary.AppendUvarint(encoded, uint64(number<<3)), uint64(v))
	}
	return encoded
}

func floatBytes(values ...float32) (encoded []byte) {
	for _, v := range values {
		encoded = binary.LittleEndian.AppendUint32(encoded, math.Float32bits(v))
	}
	return encoded
}

func encodeTensor(v value) []byte {
	return slices.Concat(integers(1, v.shape...), integers(2, 1), text(8, v.name), message(9, floatBytes(v.data...)))
}

func encodeDeclaration(name string, shape Shape) []byte {
	var dims []byte
	for _, dim := range shape {
		if dim == 0 {
			dims = append(dims, message(1, text(2, "batch"))...)
		} else {
			dims = append(dims, message(1, integers(1, dim))...)
		}
	}
	return slices.Concat(text(1, name), message(2, message(1, integers(1, 1), message(2, dims))))
}

func encodeAttribute(name string, content any) []byte {
	const typeField, floatTag = 20, 2<<3 | 5
	switch v := content.(type) {
	case float32:
		return slices.Concat(text(1, name), integers(typeField, 1), []byte{floatTag}, floatBytes(v))
	case int:
		return slices.Concat(text(1, name), integers(typeField, 2), integers(3, v))
	case string:
		return slices.Concat(text(1, name), integers(typeField, 3), text(4, v))
	case value:
		return slices.Concat(text(1, name), integers(typeField, 4), message(5, encodeTensor(v)))
	default:
		return slices.Concat(text(1, name), integers(typeField, 7), integers(8, v.([]int)...))
	}
}

// encodeModel chains the nodes. A 0 in the input's shape is a symbolic dimension.
func encodeModel(input Shape, nodes ...testNode) []byte {
	last := "input"
	graph := message(11, encodeDeclaration(last, input))
	for i, node := range nodes {
		if node.reads != "" {
			last = node.reads
		}
		fields := slices.Concat(text(4, node.kind), text(7, node.domain), text(1, last))
		last = fmt.Sprint("node", i)
		for j, weight := range node.weights {
			weight.name = fmt.Sprint(last, ".", j)
			fields = append(fields, text(1, weight.name)...)
			if weight.shape != nil {
				graph = append(graph, message(5, encodeTensor(weight))...)
			}
		}
		for _, name := range slices.Sorted(maps.Keys(node.attributes)) {
			fields = append(fields, message(5, encodeAttribute(name, node.attributes[name]))...)
		}
		graph = append(graph, message(1, fields, text(2, last))...)
	}
	return message(7, graph, message(12, text(1, last)))
}
