package infer

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"
)

var (
	testInput, testOutput = Shape{1, 2, 8}, Shape{1, 3}

	relu = testNode{kind: "Relu"}
)

func ones(shape ...int) value {
	return weight(shape, slices.Repeat([]float32{1}, Shape(shape).size())...)
}

func withWeights(kind string, weights ...value) testNode {
	return testNode{kind: kind, weights: weights}
}

func convWith(set attributes) testNode {
	return testNode{kind: "Conv", attributes: set, weights: []value{ones(2, 2, 3)}}
}

// everyOperator leads from testInput to testOutput.
func everyOperator() []testNode {
	return []testNode{
		convWith(attributes{
			"auto_pad": "NOTSET", "group": 1, "kernel_shape": []int{3},
			"strides": []int{2}, "dilations": []int{2}, "pads": []int{1, 1},
		}),
		{kind: "LayerNormalization", attributes: attributes{"axis": 1}, weights: []value{ones(2, 1), ones(2, 1)}},
		relu,
		{kind: "GlobalAveragePool"},
		{kind: "Flatten", attributes: attributes{"axis": 1}},
		{kind: "Gemm", attributes: attributes{"transB": 1, "alpha": float32(1)}, weights: []value{ones(3, 2), ones(3)}},
		{kind: "LpNormalization", attributes: attributes{"axis": 1, "p": 2}},
	}
}

func TestCompileAcceptsASymbolicBatch(t *testing.T) {
	if _, err := Compile(encodeModel(Shape{0, 2, 8}, everyOperator()...), testInput, testOutput); err != nil {
		t.Error(err)
	}
}

func TestCompileRefusesWithTheReason(t *testing.T) {
	const huge = 1 << 40
	model := func(nodes ...testNode) []byte { return encodeModel(testInput, nodes...) }
	for _, c := range []struct {
		reason string
		file   []byte
	}{
		{"the limit is", make([]byte, maxFileBytes+1)},
		{"cannot be decoded", model()},
		{"damaged", model(withWeights("Conv", weight(Shape{2, 2, 3}, 1, 2)))},
		{"2 inputs", append(model(relu), message(7, message(11, text(1, "second")))...)},
		{"2 outputs", append(model(relu), message(7, message(1, text(2, "a"), text(2, "b")))...)},
		{"not the result of its last node", bytes.Replace(model(relu, relu), message(12, text(1, "node1")), message(12, text(1, "node0")), 1)},
		{"input has shape [1 3 8]", encodeModel(Shape{1, 3, 8}, relu)},
		{"output has shape [1 2 8]", model(relu)},
		{"declared to hold", encodeModel(Shape{0, huge}, relu)},
		{"declared to hold", encodeModel(Shape{-1, -huge}, relu)},
		{"declared to hold", model(withWeights("Conv", weight(Shape{huge})))},
		{"tensors in attributes", model(convWith(attributes{"value": weight(Shape{huge})}))},
		{"too much memory", model(convWith(attributes{"pads": []int{maxValues, 0}}))},
		{`domain "com.example"`, model(testNode{kind: "Relu", domain: "com.example"})},
		{"operator is not supported", model(testNode{kind: "LSTM"})},
		{"only a chain", model(relu, testNode{kind: "Relu", reads: "input"})},
		{"cannot take 1 inputs", model(testNode{kind: "Conv"})},
		{"not a stored weight", model(withWeights("Conv", value{}))},
		{"not finite", model(withWeights("Conv", weight(Shape{1, 2, 1}, 1, float32(math.NaN()))))},
		{"only one dimension", model(withWeights("Conv", ones(2, 2, 3, 3)))},
		{"only one dimension", model(testNode{kind: "Flatten"}, testNode{kind: "GlobalAveragePool"})},
		{"its bias", model(withWeights("Conv", ones(2, 2, 3), ones(3)))},
		{"in 0 groups", model(convWith(attributes{"group": 0}))},
		{"strides [0]", model(convWith(attributes{"strides": []int{0}}))},
		{"pads [-1 0]", model(convWith(attributes{"pads": []int{-1, 0}}))},
		{"kernel_shape is [5]", model(convWith(attributes{"kernel_shape": []int{5}}))},
		{"spans 9 samples", model(convWith(attributes{"dilations": []int{4}}))},
		{`"auto_pad" = SAME_UPPER`, model(convWith(attributes{"auto_pad": "SAME_UPPER"}))},
		{`"strides" = 2`, model(convWith(attributes{"strides": 2}))},
		{`"p" = 1`, model(testNode{kind: "LpNormalization", attributes: attributes{"p": 1}})},
		{"no axis 3", model(testNode{kind: "Flatten", attributes: attributes{"axis": 3}})},
		{"does not fit [8]", model(withWeights("LayerNormalization", ones(2)))},
		{"do not fit input [1 16]", model(testNode{kind: "Flatten"}, withWeights("Gemm", ones(15, 3)))},
	} {
		if _, err := Compile(c.file, testInput, testOutput); err == nil || !strings.Contains(err.Error(), c.reason) {
			t.Errorf("got error %v, want one with %q", err, c.reason)
		}
	}
}

func FuzzCompile(f *testing.F) {
	f.Add(encodeModel(testInput, everyOperator()...))
	f.Fuzz(func(t *testing.T, file []byte) {
		program, err := Compile(file, testInput, testOutput)
		if err != nil {
			return
		}
		if output := program.NewRunner().Run(); len(output) != testOutput.size() {
			t.Errorf("%d values came out", len(output))
		}
	})
}
