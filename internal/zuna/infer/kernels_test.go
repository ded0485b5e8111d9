package infer

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/viterin/vek"
)

func weight(shape Shape, data ...float32) value { return value{shape: shape, data: data} }

func randomWeight(rng *rand.Rand, shape ...int) value {
	data := make([]float32, Shape(shape).size())
	for i := range data {
		data[i] = float32(rng.NormFloat64())
	}
	return weight(shape, data...)
}

// expectOutput runs one node in plain Go, and with SIMD where the processor has it.
func expectOutput(t *testing.T, node testNode, input, want value) {
	t.Helper()
	hasSIMD := vek.Info().Acceleration
	defer vek.SetAcceleration(hasSIMD)
	for _, simd := range []bool{false, hasSIMD} {
		vek.SetAcceleration(simd)
		program, err := Compile(encodeModel(input.shape, node), input.shape, want.shape)
		if err != nil {
			t.Fatal(err)
		}
		runner := program.NewRunner()
		copy(runner.Input(), input.data)
		runner.Run() // leaves the buffers dirty
		got := runner.Run()
		if !slices.EqualFunc(got, want.data, func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-4 }) {
			t.Fatalf("%s %v on %v, SIMD %v:\n got %v\nwant %v", node.kind, node.attributes, input.shape, simd, got, want.data)
		}
	}
}

func TestKnownAnswers(t *testing.T) {
	row, grid := weight(Shape{1, 2}, 3, -4), weight(Shape{1, 2, 2}, 0, 6, 6, 0)
	for _, c := range []struct {
		node        testNode
		input, want value
	}{
		{testNode{kind: "Relu"}, row, weight(Shape{1, 2}, 3, 0)},
		{testNode{kind: "Flatten"}, grid, weight(Shape{1, 4}, 0, 6, 6, 0)},
		{testNode{kind: "GlobalAveragePool"}, weight(Shape{1, 2, 2}, 1, 2, 3, 5), weight(Shape{1, 2, 1}, 1.5, 4)},
		{testNode{kind: "LpNormalization"}, weight(Shape{2, 2}, 3, -4, 0, 0), weight(Shape{2, 2}, 0.6, -0.8, 0, 0)},
		{
			testNode{kind: "Gemm", weights: []value{weight(Shape{2, 3}, 1, 2, 3, 4, 5, 6)}},
			row, weight(Shape{1, 3}, -13, -14, -15),
		},
		{
			testNode{kind: "Gemm", attributes: attributes{"transB": 1}, weights: []value{
				weight(Shape{3, 2}, 1, 2, 3, 4, 5, 6), weight(Shape{3}, 10, 20, 30),
			}},
			row, weight(Shape{1, 3}, 5, 13, 21),
		},
		{
			testNode{kind: "LayerNormalization", weights: []value{weight(Shape{2}, 2, 3)}},
			grid, weight(grid.shape, -2, 3, 2, -3),
		},
		{
			testNode{kind: "LayerNormalization", attributes: attributes{"axis": 1, "epsilon": float32(27)}, weights: []value{
				weight(Shape{2, 1}, 2, 4), weight(Shape{2, 1}, 10, 20),
			}},
			grid, weight(grid.shape, 9, 11, 22, 18),
		},
	} {
		expectOutput(t, c.node, c.input, c.want)
	}
}

func TestConvFollowsItsDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	upTo := func(n int) int { return 1 + rng.IntN(n) }
	for range 500 {
		groups, groupChannels, groupFilters, taps := upTo(3), upTo(3), upTo(3), upTo(5)
		stride, dilation, before, after := upTo(3), upTo(4), rng.IntN(4), rng.IntN(4)
		span, filters := (taps-1)*dilation+1, groups*groupFilters
		length := span + rng.IntN(upTo(70))
		input := randomWeight(rng, 1, groups*groupChannels, length)
		weights, bias := randomWeight(rng, filters, groupChannels, taps), randomWeight(rng, filters)

		var want []float32
		for filter := range filters {
			for start := -before; start+span <= length+after; start += stride {
				sum := bias.data[filter]
				for i, w := range weights.data[filter*groupChannels*taps:][:groupChannels*taps] {
					channel, at := filter/groupFilters*groupChannels+i/taps, start+i%taps*dilation
					if at >= 0 && at < length {
						sum += w * input.data[channel*length+at]
					}
				}
				want = append(want, sum)
			}
		}
		node := testNode{kind: "Conv", weights: []value{weights, bias}, attributes: attributes{
			"group": groups, "strides": []int{stride}, "dilations": []int{dilation}, "pads": []int{before, after},
		}}
		expectOutput(t, node, input, weight(Shape{1, filters, len(want) / filters}, want...))
	}
}
