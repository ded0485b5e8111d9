package infer

import (
	"fmt"

	"github.com/viterin/vek/vek32"
)

func bindRelu(_ *operation, input Shape) (kernel, error) {
	return kernel{output: input, run: func(dst, src, _ []float32) { vek32.MaximumNumber_Into(dst, src, 0) }}, nil
}

func bindFlatten(op *operation, input Shape) (kernel, error) {
	axis, err := op.takeAxis(1, input)
	if err != nil {
		return kernel{}, err
	}
	output := Shape{input[:axis].size(), input[axis:].size()}
	return kernel{output: output, run: func(dst, src, _ []float32) { copy(dst, src) }}, nil
}

func bindGlobalAveragePool(_ *operation, input Shape) (kernel, error) {
	if len(input) != 3 {
		return kernel{}, fmt.Errorf("only one dimension is supported, not input %v", input)
	}
	length := input[2]
	return kernel{output: Shape{input[0], input[1], 1}, run: func(dst, src, _ []float32) {
		for channel := range dst {
			dst[channel] = vek32.Mean(src[channel*length:][:length])
		}
	}}, nil
}

func bindGemm(op *operation, input Shape) (kernel, error) {
	allow(op, "alpha", float32(1))
	allow(op, "beta", float32(1))
	allow(op, "transA", int64(0))
	matrix := op.inputs[1]
	if len(matrix.shape) == 2 && take(op, "transB", int64(0)) != 0 {
		matrix = transposed(matrix)
	}
	if len(input) != 2 || input[0] != 1 || len(matrix.shape) != 2 || matrix.shape[0] != input[1] {
		return kernel{}, fmt.Errorf("weights %v do not fit input %v", op.inputs[1].shape, input)
	}
	bias, err := op.bias(matrix.shape[1])
	if err != nil {
		return kernel{}, err
	}
	combine := fastestCombiner()
	return kernel{output: Shape{1, len(bias)}, products: len(matrix.data), run: func(dst, src, _ []float32) {
		combine(dst, src, matrix.data)
		vek32.Add_Inplace(dst, bias)
	}}, nil
}

func transposed(matrix *value) *value {
	rows, columns := matrix.shape[0], matrix.shape[1]
	data := make([]float32, len(matrix.data))
	for i, x := range matrix.data {
		data[i%columns*rows+i/columns] = x
	}
	return &value{shape: Shape{columns, rows}, data: data}
}
