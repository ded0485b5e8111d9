// Package recording reads EEG files as streams of packets. It recognises a
// format by its content, never seeks, and needs constant memory. Each format
// is a sub-package and a row of the formats table.
package recording

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
)

// Reader delivers one file. One goroutine uses it.
type Reader interface {
	// Format names the file's format: "edf" or "muselsl".
	Format() string
	// Recording describes the file, and is valid. Its Start is the zero time
	// when the file gives no usable wall-clock start.
	Recording() eeg.Recording
	// Next gives the next packet, which is valid until the next call, and
	// io.EOF after the last. Blocks last about a second at most. A failure of
	// the underlying reader is passed on, never taken for the file's end.
	// After an error, every call gives that error.
	Next() (eeg.Packet, error)
	// Warnings says what was assumed, left out or missing. It is complete
	// once Next has returned io.EOF.
	Warnings() []string
	// Close removes any scratch files. It does not close the underlying reader.
	Close() error
}

// headBytes is how much of a file decides its format.
const headBytes = 16 << 10

// Open recognises a file and reads its description. Without a zone in the
// options, times are UTC. The caller keeps r open while it reads, and closes the Reader.
func Open(r io.Reader, options reading.Options) (Reader, error) {
	options.Zone = cmp.Or(options.Zone, time.UTC)
	in := &input{r: r}
	buffered := bufio.NewReaderSize(in, 4*headBytes)
	head, err := buffered.Peek(headBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		unpacked, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, in.blame(err)
		}
		buffered = bufio.NewReaderSize(unpacked, 4*headBytes)
		if head, err = buffered.Peek(headBytes); err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
	}
	for _, f := range formats {
		if !f.recognise(head) {
			continue
		}
		d, err := f.open(buffered, options)
		if err == nil {
			err = d.Recording().Validate()
		}
		if err != nil {
			return nil, in.blame(fmt.Errorf("cannot read this %s file: %w", f.name, err))
		}
		return &reader{Decoder: d, format: f.name, input: in}, nil
	}
	return nil, refuse(head)
}

type reader struct {
	reading.Decoder
	format string
	input  *input
	err    error
}

func (r *reader) Format() string { return r.format }

func (r *reader) Close() error {
	if closer, ok := r.Decoder.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}

func (r *reader) Recording() eeg.Recording {
	recording := r.Decoder.Recording()
	recording.Device.Kind = "file"
	return recording
}

func (r *reader) Next() (eeg.Packet, error) {
	if r.err != nil {
		return nil, r.err
	}
	packet, err := r.Decoder.Next()
	if err != nil {
		r.err = r.input.blame(err)
		return nil, r.err
	}
	return packet, nil
}

// input remembers a failure of the underlying reader, so that no decoder can
// pass off an aborted upload as a short or malformed file.
type input struct {
	r       io.Reader
	failure error
}

func (in *input) Read(p []byte) (int, error) {
	if in.failure != nil {
		return 0, in.failure
	}
	n, err := in.r.Read(p)
	if err == nil || err == io.EOF { //nolint:errorlint // only the bare value marks a clean end
		return n, err
	}
	if errors.Is(err, io.EOF) {
		err = fmt.Errorf("%s: %w", err.Error(), io.ErrUnexpectedEOF)
	}
	in.failure = fmt.Errorf("reading the file failed: %w", err)
	return n, in.failure
}

// blame gives the underlying failure, if there was one, in place of err.
func (in *input) blame(err error) error {
	if in.failure != nil {
		return in.failure
	}
	return err
}
