// Package infer runs small ONNX networks on one float32 input: onnx-go decodes
// the file, and the kernels here execute it on vek. Every shape and attribute
// is checked by Compile, so running can neither fail nor allocate.
package infer

import (
	"errors"
	"fmt"
	"slices"
)

// Limits that keep a damaged or unsuitable model from exhausting the machine.
const (
	maxFileBytes = 16 << 20
	maxValues    = 1 << 23 // in any one tensor, and in all of a Runner's buffers
	maxProducts  = 1 << 28 // multiplications in one run
)

// Shape lists a tensor's dimensions, outermost first.
type Shape []int

// size gives the number of values, or maxValues+1 if there are more or a dimension is negative.
func (s Shape) size() int {
	size := 1
	for _, dim := range s {
		if dim < 0 || dim > maxValues || size*dim > maxValues {
			return maxValues + 1
		}
		size *= dim
	}
	return size
}

// kernel is an operator bound to its weights and to the shape of its input.
type kernel struct {
	output   Shape
	scratch  int // values of working space
	products int // multiplications, where they outnumber the values
	run      func(dst, src, scratch []float32)
}

// Program is a checked network. It never changes, and goroutines may share it.
type Program struct {
	kernels     []kernel
	inputSize   int
	largestSize int // of any kernel's output
	scratchSize int
}

// Compile decodes a model that is a chain of supported operators, each reading
// the one before it, from the input shape to the output shape. Any other file
// gets an error that names the cause.
func Compile(onnx []byte, input, output Shape) (*Program, error) {
	decoded, err := decode(onnx)
	if err != nil {
		return nil, err
	}
	if declared := decoded.input.shape; !matchesDeclared(input, declared) {
		return nil, fmt.Errorf("its input has shape %v, and %v is needed", declared, input)
	}
	program := &Program{inputSize: input.size()}
	last, shape, products := decoded.input, input, 0
	for _, op := range decoded.operations {
		bound, err := op.bind(last, shape)
		if err != nil {
			return nil, fmt.Errorf("%q node %q: %w", op.kind, op.output.name, err)
		}
		program.append(bound)
		products += max(bound.products, bound.output.size())
		if 2*program.largestSize+program.scratchSize > maxValues || products > maxProducts {
			return nil, fmt.Errorf("it needs too much memory or time by node %q", op.output.name)
		}
		last, shape = op.output, bound.output
	}
	if last != decoded.output {
		return nil, errors.New("its output is not the result of its last node")
	}
	if !slices.Equal(shape, output) {
		return nil, fmt.Errorf("its output has shape %v, and %v is needed", shape, output)
	}
	return program, nil
}

// matchesDeclared allows for a symbolic batch dimension, which the decoder drops.
func matchesDeclared(shape, declared Shape) bool {
	return slices.Equal(shape, declared) || slices.Equal(shape[1:], declared)
}

func (p *Program) append(k kernel) {
	p.kernels = append(p.kernels, k)
	p.largestSize = max(p.largestSize, k.output.size())
	p.scratchSize = max(p.scratchSize, k.scratch)
}

// Runner holds the buffers in which a Program runs. It belongs to one goroutine.
type Runner struct {
	kernels []kernel
	input   []float32
	results [2][]float32 // kernels write to them by turns
	scratch []float32
}

// NewRunner allocates all that running needs.
func (p *Program) NewRunner() *Runner {
	return &Runner{
		kernels: p.kernels,
		input:   make([]float32, p.inputSize),
		results: [2][]float32{make([]float32, p.largestSize), make([]float32, p.largestSize)},
		scratch: make([]float32, p.scratchSize),
	}
}

// Input gives the buffer to fill before Run, in row-major order.
func (r *Runner) Input() []float32 { return r.input }

// Run gives the network's output, which is valid until the next Run.
func (r *Runner) Run() []float32 {
	src := r.input
	for i, k := range r.kernels {
		dst := r.results[i%2][:k.output.size()]
		k.run(dst, src, r.scratch[:k.scratch])
		src = dst
	}
	return src
}
