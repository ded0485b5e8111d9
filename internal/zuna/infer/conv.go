package infer

import (
	"fmt"
	"slices"

	"github.com/viterin/vek/vek32"
)

// conv is a grouped 1-D convolution. Each group's input is unfolded into a
// matrix with a row a tap, which turns every filter into one vector product.
type conv struct {
	weights, bias          []float32
	groups, groupChannels  int
	taps, stride, dilation int
	padBefore              int
	inLength, outLength    int
	combine                combiner
}

func bindConv(op *operation, input Shape) (kernel, error) {
	weights := op.inputs[1]
	if len(input) != 3 || input[0] != 1 || len(weights.shape) != 3 {
		return kernel{}, fmt.Errorf("only one dimension is supported, not weights %v on input %v", weights.shape, input)
	}
	filters := weights.shape[0]
	c := &conv{
		weights: weights.data, groups: int(take(op, "group", int64(1))),
		groupChannels: weights.shape[1], taps: weights.shape[2], inLength: input[2],
		combine: fastestCombiner(),
	}
	if c.groups < 1 || filters%c.groups != 0 || c.groups*c.groupChannels != input[1] {
		return kernel{}, fmt.Errorf("weights %v in %d groups do not fit input %v", weights.shape, c.groups, input)
	}
	var err error
	if c.bias, err = op.bias(filters); err != nil {
		return kernel{}, err
	}
	if err := c.takeGeometry(op); err != nil {
		return kernel{}, err
	}
	return kernel{
		output:   Shape{1, filters, c.outLength},
		scratch:  c.groupChannels * c.taps * c.outLength,
		products: len(c.weights) * c.outLength,
		run:      c.run,
	}, nil
}

func (c *conv) takeGeometry(op *operation) error {
	allow(op, "auto_pad", "NOTSET")
	if declared := shapeOf(take(op, "kernel_shape", []int64{int64(c.taps)})); !slices.Equal(declared, Shape{c.taps}) {
		return fmt.Errorf("its kernel_shape is %v, but its weights have %d taps", declared, c.taps)
	}
	strides, dilations := shapeOf(take(op, "strides", []int64{1})), shapeOf(take(op, "dilations", []int64{1}))
	pads := shapeOf(take(op, "pads", []int64{0, 0}))
	if !holds(strides, 1, 1) || !holds(dilations, 1, 1) || !holds(pads, 2, 0) {
		return fmt.Errorf("strides %v, dilations %v and pads %v are not those of a 1-D convolution", strides, dilations, pads)
	}
	c.stride, c.dilation, c.padBefore = strides[0], dilations[0], pads[0]
	span, padded := (c.taps-1)*c.dilation+1, pads[0]+c.inLength+pads[1]
	if span > padded {
		return fmt.Errorf("its kernel spans %d samples, and its input has %d", span, padded)
	}
	c.outLength = (padded-span)/c.stride + 1
	return nil
}

// holds reports whether there are count values, each from least to maxValues.
func holds(values []int, count, least int) bool {
	return len(values) == count && slices.Min(values) >= least && slices.Max(values) <= maxValues
}

func (c *conv) run(dst, src, scratch []float32) {
	groupSize, groupFilters := c.groupChannels*c.inLength, len(c.bias)/c.groups
	filterSize := c.groupChannels * c.taps
	for group := range c.groups {
		unfolded := c.unfold(scratch, src[group*groupSize:][:groupSize])
		for filter := group * groupFilters; filter < (group+1)*groupFilters; filter++ {
			row := dst[filter*c.outLength:][:c.outLength]
			c.combine(row, c.weights[filter*filterSize:][:filterSize], unfolded)
			if c.bias[filter] != 0 {
				vek32.AddNumber_Inplace(row, c.bias[filter])
			}
		}
	}
}

// unfold gives, for each channel and tap, the samples that the tap meets.
func (c *conv) unfold(scratch, channels []float32) []float32 {
	if c.taps == 1 && c.stride == 1 && c.outLength == c.inLength {
		return channels
	}
	for channel := range c.groupChannels {
		samples := channels[channel*c.inLength:][:c.inLength]
		rows := scratch[channel*c.taps*c.outLength:]
		for tap := range c.taps {
			row, first := rows[tap*c.outLength:][:c.outLength], tap*c.dilation-c.padBefore
			// When taps lie whole strides apart, a row is mostly the last one shifted, and copying beats gathering.
			shared := 0
			if tap > 0 && c.dilation%c.stride == 0 {
				previous := rows[(tap-1)*c.outLength:][:c.outLength]
				shared = copy(row, previous[min(c.dilation/c.stride, c.outLength):])
			}
			gather(row[shared:], samples, first+shared*c.stride, c.stride)
		}
	}
	return scratch
}

// gather copies every stride-th sample from first on, and zeros from beyond the ends.
func gather(dst, samples []float32, first, stride int) {
	for i := range dst {
		if at := first + i*stride; uint(at) < uint(len(samples)) {
			dst[i] = samples[at]
		} else {
			dst[i] = 0
		}
	}
}
