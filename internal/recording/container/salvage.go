package container

import (
	"archive/zip"
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"strings"

	"github.com/klauspost/compress/flate"
)

const (
	localHeaderBytes = 30
	descriptorFlag   = 8 // the sizes and checksum follow the data
	// maxDescriptorBytes is a signature, a checksum and two 64-bit sizes.
	maxDescriptorBytes = 24
)

// localHeader stands before each member's data.
type localHeader struct {
	name           string
	flags, method  uint16
	checksum, size uint32
	start          int64 // of the data
}

func readLocalHeader(archive *io.SectionReader, at int64) (localHeader, bool) {
	var fixed [localHeaderBytes]byte
	if _, err := archive.ReadAt(fixed[:], at); err != nil || string(fixed[:4]) != zipMagic {
		return localHeader{}, false
	}
	order := binary.LittleEndian
	name := make([]byte, order.Uint16(fixed[26:]))
	_, err := archive.ReadAt(name, at+localHeaderBytes)
	start := at + localHeaderBytes + int64(len(name)) + int64(order.Uint16(fixed[28:]))
	return localHeader{
		name: string(name), flags: order.Uint16(fixed[6:]), method: order.Uint16(fixed[8:]),
		checksum: order.Uint32(fixed[14:]), size: order.Uint32(fixed[18:]), start: start,
	}, err == nil && start <= archive.Size()
}

// salvageZip walks a zip that has lost the list of files at its end.
func (c *Contents) salvageZip(archive *io.SectionReader) (members []member, err error) {
	c.Warnings = append(c.Warnings, "the zip archive is truncated: what it still holds is read, and later files may be missing")
	for header, found := readLocalHeader(archive, 0); found; {
		if err := c.countEntries(1); err != nil {
			return nil, err
		}
		m, end, err := c.salvageMember(archive, header)
		if err != nil {
			return nil, err
		}
		members = append(members, m)
		var next [maxDescriptorBytes + len(zipMagic)]byte
		count, _ := archive.ReadAt(next[:], end) // the archive may end anywhere
		skip := bytes.Index(next[:count], []byte(zipMagic))
		if skip < 0 {
			break
		}
		header, found = readLocalHeader(archive, end+int64(skip))
	}
	return members, nil
}

// salvageMember also finds where the member's data end.
func (c *Contents) salvageMember(archive *io.SectionReader, header localHeader) (m member, end int64, err error) {
	length := archive.Size() - header.start
	stated := header.flags&descriptorFlag == 0 && header.size != math.MaxUint32
	problem := checkReadable(header.flags, header.method)
	switch {
	case problem == nil && header.method == zip.Deflate:
		var checksum uint32
		var whole bool
		if length, checksum, whole, err = c.measureDeflate(io.NewSectionReader(archive, header.start, length)); err != nil {
			return m, 0, err
		}
		if whole && stated && header.size > 0 && checksum != header.checksum {
			problem = errors.New("its compressed data is damaged (wrong checksum): get a fresh copy")
		}
	case stated:
		m.cut, length = length < int64(header.size), min(length, int64(header.size))
	default:
		length = lengthBeforeDescriptor(io.NewSectionReader(archive, header.start, length))
	}
	if !strings.HasSuffix(header.name, "/") { // a folder stays without a name
		m.name = cleanName(header.name)
	}
	start, deflated := header.start, header.method == zip.Deflate // and not the name, which may be long
	m.open = func() (io.Reader, error) {
		data := io.NewSectionReader(archive, start, length)
		if deflated {
			return flate.NewReader(data), problem
		}
		return data, problem
	}
	return m, header.start + length, nil
}

// measureDeflate unpacks a member, which is the only way to find its end. Damage is left for its reader to report.
func (c *Contents) measureDeflate(data *io.SectionReader) (length int64, checksum uint32, whole bool, err error) {
	buffered, digest := bufio.NewReader(data), crc32.NewIEEE()
	for inflated := flate.NewReader(buffered); ; {
		count, readErr := io.CopyN(digest, inflated, 1<<20)
		if err := c.budget.expand(count); err != nil {
			return 0, 0, false, err
		}
		if isEOF(readErr) {
			consumed, _ := data.Seek(0, io.SeekCurrent) // asking cannot fail
			return consumed - int64(buffered.Buffered()), digest.Sum32(), true, nil
		} else if readErr != nil {
			return data.Size(), 0, false, nil //nolint:nilerr // its reader reports it
		}
	}
}

// lengthBeforeDescriptor finds the end of stored data: a signature that is followed by the length up to it.
func lengthBeforeDescriptor(data *io.SectionReader) int64 {
	buffered := bufio.NewReader(data)
	for at := int64(0); ; at++ {
		next, err := buffered.Peek(12)
		if err != nil {
			return data.Size()
		}
		if string(next[:4]) == "PK\x07\x08" && binary.LittleEndian.Uint32(next[8:]) == uint32(at) {
			return at
		}
		_, _ = buffered.Discard(1) // it was just peeked at
	}
}
