package container

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
)

// HeadBytes is how much of a file decides its format.
const HeadBytes = 16 << 10

// Stream is a file's bytes. A container that was cut short ends it early, with
// a warning. Any other failure is kept, and is never taken for the end.
type Stream struct {
	buffered *bufio.Reader
	source   source
	inner    *Stream // what it is unpacked from, if that is a Stream too
}

// source repeats the error that ended it.
type source interface {
	io.Reader
	failure() error
	warnings() []string
}

func newStream(from source) *Stream {
	return &Stream{buffered: bufio.NewReaderSize(from, 4*HeadBytes), source: from}
}

func (s *Stream) Read(p []byte) (int, error) { return s.buffered.Read(p) }

// Head gives the next HeadBytes without reading them, or fewer at the end or a Failure.
func (s *Stream) Head() []byte {
	head, _ := s.buffered.Peek(HeadBytes) // the source keeps it
	return head
}

// Failure gives what broke the stream, or nil.
func (s *Stream) Failure() error { return s.source.failure() }

// Warnings is complete once the stream has ended.
func (s *Stream) Warnings() []string {
	if s.inner != nil && len(s.inner.Warnings()) > 0 {
		return s.inner.Warnings()
	}
	return s.source.warnings()
}

// gunzip takes off any layers of gzip.
func (c *Contents) gunzip(stream *Stream, charged *progress) (*Stream, error) {
	for depth := 0; isGzip(stream.Head()); depth++ {
		if depth == maxDepth {
			return nil, limitf("it is gzipped over %d times: unpack it first", maxDepth)
		}
		r, err := gzip.NewReader(stream.buffered)
		if err != nil {
			return nil, cmp.Or(stream.Failure(), errors.New("it is truncated or damaged in its gzip header"))
		}
		inner := stream
		stream = newStream(&unpacked{r: r, from: inner, budget: &c.budget, charged: &charged[depth]})
		stream.inner = inner
	}
	return stream, stream.Failure()
}

// ending is the error that ended a source.
type ending struct{ err error }

func (e *ending) failure() error {
	if isEOF(e.err) {
		return nil
	}
	return e.err
}

func isEOF(err error) bool { return err == io.EOF } //nolint:errorlint // only the bare value marks a clean end

// upload is the outermost source.
type upload struct {
	ending
	r      io.Reader
	budget *budget
}

func (u *upload) Read(p []byte) (n int, err error) {
	if u.err != nil {
		return 0, u.err
	}
	switch n, u.err = u.r.Read(p); {
	case isEOF(u.err):
	case errors.Is(u.err, io.EOF):
		u.err = fmt.Errorf("reading the file failed: %s: %w", u.err.Error(), io.ErrUnexpectedEOF)
	case u.err != nil:
		u.err = fmt.Errorf("reading the file failed: %w", u.err)
	}
	if err := u.budget.receive(n); err != nil {
		u.err = err
	}
	return n, u.err
}

func (*upload) warnings() []string { return nil }

// unpacked is what a decompressor or an archive gives.
type unpacked struct {
	ending
	r      io.Reader
	from   *Stream // what a gzip reads
	budget *budget
	// charged is how much the budget has been told of, in this reading or an earlier one. An archive charges for its members itself.
	charged       *int64
	read          int64
	cut, trailing bool
}

func (u *unpacked) Read(p []byte) (n int, err error) {
	if u.err != nil {
		return 0, u.err
	}
	n, u.err = u.r.Read(p)
	switch {
	case u.err == nil:
	case u.from != nil && u.from.Failure() != nil:
		u.err = u.from.Failure()
	case errors.Is(u.err, io.ErrUnexpectedEOF):
		u.cut, u.err = true, io.EOF
	case errors.Is(u.err, gzip.ErrHeader):
		u.trailing, u.err = true, io.EOF
	case !isEOF(u.err):
		u.err = fmt.Errorf("its compressed data is damaged (%w): get a fresh copy", u.err)
	}
	u.read += int64(n)
	err = u.budget.watchDisk(n)
	if err == nil && u.charged != nil && u.read > *u.charged {
		err = u.budget.expand(u.read - *u.charged)
		*u.charged = u.read
	}
	if err != nil {
		u.err = err
	}
	return n, u.err
}

func (u *unpacked) warnings() []string {
	switch {
	case u.cut:
		return []string{"the archive is truncated inside this file, which is read as far as it goes"}
	case u.trailing:
		return []string{"other bytes follow the gzip data, and are left out"}
	}
	return nil
}
