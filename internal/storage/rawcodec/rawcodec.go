// Package rawcodec compresses float32 samples without changing a bit.
//
// Samples come from converters, so a channel takes few distinct values, evenly
// spaced, and moves little between samples. Each channel is stored as its
// sorted distinct values and the steps between their ranks, which needs no
// knowledge of the device's scale. docs/storage.md gives the layout.
package rawcodec

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// Name is stored beside the data, so that a later codec can be told apart.
const Name = "rank-zstd"

// maxDecodedBytes is above the largest chunk that the limits on channels and rate allow.
const maxDecodedBytes = 256 << 20

var errDamaged = errors.New("raw samples are damaged")

// The options are constant and valid, so neither constructor can fail.
var (
	compressor = sync.OnceValue(func() *zstd.Encoder {
		encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1),
			zstd.WithWindowSize(1<<16), zstd.WithAllLitEntropyCompression(true))
		return encoder
	})
	decompressor = sync.OnceValue(func() *zstd.Decoder {
		decoder, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxDecodedBytes))
		return decoder
	})
)

// Encode packs one or more channels of equal length.
func Encode(channels [][]float32) []byte {
	length := len(channels[0])
	packed := make([]byte, 0, 2*length*len(channels))
	packed = binary.AppendUvarint(packed, uint64(len(channels)))
	packed = binary.AppendUvarint(packed, uint64(length))
	byValue, ranks := make([]uint64, length), make([]int64, length)
	var levels []uint32
	for _, samples := range channels {
		for i, sample := range samples {
			byValue[i] = uint64(sortable(sample))<<32 | uint64(i)
		}
		slices.Sort(byValue)
		levels = levels[:0]
		for _, entry := range byValue {
			if level := uint32(entry >> 32); len(levels) == 0 || level != levels[len(levels)-1] {
				levels = append(levels, level)
			}
			ranks[uint32(entry)] = int64(len(levels) - 1)
		}
		packed = appendChannel(packed, levels, ranks)
	}
	return compressor().EncodeAll(packed, nil)
}

func appendChannel(packed []byte, levels []uint32, ranks []int64) []byte {
	packed = binary.AppendUvarint(packed, uint64(len(levels)))
	var lastLevel uint32
	for _, level := range levels {
		packed, lastLevel = binary.AppendUvarint(packed, uint64(level-lastLevel)), level
	}
	var lastRank int64
	for _, rank := range ranks {
		packed, lastRank = binary.AppendVarint(packed, rank-lastRank), rank
	}
	return packed
}

// Decode is the inverse of Encode.
func Decode(data []byte) ([][]float32, error) {
	packed, err := decompressor().DecodeAll(data, nil)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	return unpack(packed)
}

func unpack(packed []byte) ([][]float32, error) {
	in := varints{rest: packed}
	count, length := in.count(), in.count()
	var channels [][]float32
	for range count {
		levels := make([]float32, in.count())
		var level uint32
		for i := range levels {
			level += uint32(in.unsigned())
			levels[i] = unsortable(level)
		}
		samples := make([]float32, length)
		var rank int64
		for i := range samples {
			if rank += in.signed(); rank < 0 || rank >= int64(len(levels)) {
				return nil, errDamaged
			}
			samples[i] = levels[rank]
		}
		if channels = append(channels, samples); in.failed {
			return nil, errDamaged
		}
	}
	if in.failed || count == 0 || len(in.rest) > 0 {
		return nil, errDamaged
	}
	return channels, nil
}

// varints reads until its first error, and gives zeros from then on.
type varints struct {
	rest   []byte
	failed bool
}

func (v *varints) unsigned() uint64 {
	number, size := binary.Uvarint(v.rest)
	if size <= 0 {
		v.rest, v.failed = nil, true
		return 0
	}
	v.rest = v.rest[size:]
	return number
}

func (v *varints) signed() int64 {
	zigzag := v.unsigned()
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}

// count reads a number of items, each of which takes at least a byte of what is left.
func (v *varints) count() int {
	number := v.unsigned()
	if number > uint64(len(v.rest)) {
		v.rest, v.failed = nil, true
		return 0
	}
	return int(number)
}

const signBit = 1 << 31

// sortable maps a float's bits to an integer with the same order.
func sortable(sample float32) uint32 {
	bits := math.Float32bits(sample)
	if bits&signBit != 0 {
		return ^bits
	}
	return bits | signBit
}

func unsortable(level uint32) float32 {
	if level&signBit != 0 {
		return math.Float32frombits(level &^ signBit)
	}
	return math.Float32frombits(^level)
}
