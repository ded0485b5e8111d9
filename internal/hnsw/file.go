package hnsw

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
)

// A saved index is little-endian:
//
//	magic, then version, dim and count as uint32
//	for each node: int64 key, uint32 original, dim float32, its uint32 links from layer 0 up
//	the CRC-32 of all the above
const (
	magic         = "SKILHNSW"
	formatVersion = 1
)

// ErrNewerFormat marks an index that a later version of this package wrote.
var ErrNewerFormat = errors.New("the index has a newer format")

var order = binary.LittleEndian

// WriteTo saves the index. Searches go on meanwhile, and Add waits.
func (x *Index) WriteTo(w io.Writer) (int64, error) {
	const chunkBytes = 64 << 10
	x.growing.Lock()
	defer x.growing.Unlock()
	var written int64
	var sum uint32
	chunk := appendWords([]byte(magic), formatVersion, uint32(x.dim), uint32(len(x.keys)))
	for node := range uint32(len(x.keys)) {
		if chunk = x.appendRecord(chunk, node); len(chunk) < chunkBytes {
			continue
		}
		n, err := w.Write(chunk)
		if written += int64(n); err != nil {
			return written, err
		}
		sum, chunk = crc32.Update(sum, crc32.IEEETable, chunk), chunk[:0]
	}
	n, err := w.Write(appendWords(chunk, crc32.Update(sum, crc32.IEEETable, chunk)))
	return written + int64(n), err
}

func (x *Index) appendRecord(out []byte, node uint32) []byte {
	out = appendWords(order.AppendUint64(out, uint64(x.keys[node])), x.original[node])
	for _, v := range x.vector(node)[:x.dim] {
		out = order.AppendUint32(out, math.Float32bits(v))
	}
	for layer := range x.level(node) + 1 {
		out = appendWords(out, x.links(node, layer)...)
	}
	return out
}

func appendWords(out []byte, words ...uint32) []byte {
	for _, word := range words {
		out = order.AppendUint32(out, word)
	}
	return out
}

// Read loads what WriteTo saved, which must be all that r holds. The index can
// go on growing. Memory is taken only as data arrives, whatever the input claims.
func Read(r io.Reader) (*Index, error) {
	d := &decoder{r: bufio.NewReaderSize(r, 64<<10)}
	if head := d.bytes(len(magic)); d.err == nil && string(head) != magic {
		return nil, errors.New("the file is not a vector index")
	}
	version := d.word()
	if d.err == nil && version > formatVersion {
		return nil, fmt.Errorf("%w: version %d, and this program reads version %d", ErrNewerFormat, version, formatVersion)
	}
	dim, count := d.word(), d.word()
	if version != formatVersion || dim == 0 || dim > maxDim || count > maxNodes {
		d.damaged("its header is not valid")
	}
	if d.err != nil {
		return nil, d.err
	}
	x := New(int(dim))
	vector := make([]float32, x.stride)
	for node := uint32(0); node < count && d.err == nil; node++ {
		d.readNode(x, node, vector)
	}
	if sum := d.sum; d.word() != sum {
		d.damaged("its checksum does not match")
	}
	if _, err := d.r.ReadByte(); err == nil {
		d.damaged("bytes follow its end")
	}
	if d.err == nil && !x.linksAreSound() {
		d.damaged("a link leads nowhere")
	}
	if d.err != nil {
		return nil, d.err
	}
	return x, nil
}

// decoder keeps the first error, and gives zeros after it.
type decoder struct {
	r      *bufio.Reader
	buffer []byte
	sum    uint32
	err    error
}

func (d *decoder) bytes(size int) []byte {
	d.buffer = zeroed(d.buffer, size)
	if d.err != nil {
		return d.buffer
	}
	if _, err := io.ReadFull(d.r, d.buffer); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		d.damaged("it is truncated")
	} else if err != nil {
		d.err = fmt.Errorf("reading the index: %w", err)
	}
	d.sum = crc32.Update(d.sum, crc32.IEEETable, d.buffer)
	return d.buffer
}

func (d *decoder) word() uint32 { return order.Uint32(d.bytes(4)) }

func (d *decoder) damaged(how string) {
	if d.err == nil {
		d.err = fmt.Errorf("the index is damaged: %s", how)
	}
}

func (d *decoder) readNode(x *Index, node uint32, vector []float32) {
	raw := d.bytes(12 + 4*x.dim)
	key, original := int64(order.Uint64(raw)), order.Uint32(raw[8:])
	for i := range x.dim {
		vector[i] = math.Float32frombits(order.Uint32(raw[12+4*i:]))
	}
	switch _, used := x.nodes[key]; {
	case used:
		d.damaged("a key occurs twice")
	case !(math.Abs(length(vector)-1) < 1e-3):
		d.damaged("a vector is not of unit length")
	case original > node || original < node && x.original[original] != original:
		d.damaged("a copy has no original")
	}
	if d.err != nil {
		return
	}
	x.appendNode(key, vector, original)
	for layer := range x.level(node) + 1 {
		links := x.links(node, layer)
		raw := d.bytes(4 * len(links))
		for i := range links {
			links[i] = order.Uint32(raw[4*i:])
		}
	}
}

// linksAreSound reports whether each link leads to a node of its layer. The
// distance kernel relies on this in place of bounds checks.
func (x *Index) linksAreSound() bool {
	count := uint32(len(x.keys))
	for node := range count {
		for layer := range x.level(node) + 1 {
			for _, to := range x.links(node, layer) {
				if to >= count || to != node && (x.original[to] != to || layer > 0 && x.level(to) < layer) {
					return false
				}
			}
		}
	}
	return true
}
