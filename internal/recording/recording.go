// Package recording reads EEG files as streams of packets. It recognises a
// format by its content, and needs constant memory. Each format is a
// sub-package and a row of the formats table.
package recording

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/container"
	"skill/internal/recording/reading"
)

// Reader delivers one recording. One goroutine uses it.
type Reader interface {
	// Format names the file's format, such as "edf" or "muselsl".
	Format() string
	// Recording describes the file. Its Start is the zero time when the file
	// gives no usable wall-clock start. It is valid, unless it lacks EEG.
	Recording() eeg.Recording
	// Next gives the next packet, which is valid until the next call, and
	// io.EOF after the last. Blocks last about a second at most. A failure of
	// the underlying reader is passed on, never taken for the file's end.
	// After an error, every call gives that error.
	Next() (eeg.Packet, error)
	// Warnings says what was assumed, left out or missing. It is complete
	// once Next has returned io.EOF.
	Warnings() []string
	// Clock gives the start on the file's own clock: the wall's, one that
	// counts from the Unix epoch for want of a known zero, or the zero time.
	Clock() time.Time
	// TimeOfDay gives the local time of a start whose day is unknown.
	TimeOfDay() (since time.Duration, known bool)
	// Digest reads what is left, and gives the SHA-256 of the file as it is once unpacked.
	Digest() (string, error)
	// Close removes any scratch files. It does not close the underlying reader.
	Close() error
}

// Open reads the one recording in r, which has EEG. The caller keeps r open while it reads, and closes the Reader.
func Open(r io.Reader, options reading.Options) (Reader, error) {
	upload, err := Unpack(r, options)
	if err != nil {
		return nil, err
	}
	items, err := upload.Items(context.Background())
	if err == nil && len(items) > 1 {
		err = fmt.Errorf("it holds %d recordings: unpack it, and name one", len(items))
	}
	var opened Reader
	if err == nil {
		opened, err = items[0].Open()
	}
	if err != nil {
		return nil, errors.Join(err, upload.Close())
	}
	only := soleReader{opened, upload}
	if described := only.Recording(); !described.Streams[eeg.EEG].Present() {
		return nil, errors.Join(fmt.Errorf("it has no EEG channel, only %s", StreamNames(described)), only.Close())
	}
	return only, nil
}

// soleReader owns the upload that it came from.
type soleReader struct {
	Reader
	upload *Upload
}

func (s soleReader) Warnings() []string { return append(s.upload.Warnings(), s.Reader.Warnings()...) }
func (s soleReader) Close() error       { return errors.Join(s.Reader.Close(), s.upload.Close()) }

// reader holds a decoder to the Reader's contract.
type reader struct {
	reading.Decoder
	format string
	stream *container.Stream
	digest hash.Hash
	chosen *chosenChannels // nil if the decoder's are the ones wanted
	err    error
}

// decode opens a stream with a format's decoder. The digest may already cover other files of the recording.
func decode(stream *container.Stream, digest hash.Hash, f format, options reading.Options) (Reader, error) {
	r := &reader{format: f.name, stream: stream, digest: digest}
	decoder, err := f.open(bufio.NewReaderSize(io.TeeReader(stream, digest), 4*container.HeadBytes), options)
	if err == nil {
		r.Decoder = decoder
		if err = r.honour(options); err != nil {
			err = errors.Join(err, r.Close())
		}
	}
	if err != nil {
		return nil, r.blame(fmt.Errorf("cannot read this %s file: %w", f.name, err))
	}
	return r, nil
}

func (r *reader) Format() string { return r.format }

func (r *reader) Recording() eeg.Recording {
	recording := r.Decoder.Recording()
	recording.Device.Kind = "file"
	if r.chosen != nil {
		recording.Streams[eeg.EEG].Channels = r.chosen.names
	}
	return recording
}

func (r *reader) Next() (eeg.Packet, error) {
	if r.err != nil {
		return nil, r.err
	}
	packet, err := r.Decoder.Next()
	if err != nil {
		r.err = r.blame(err)
		return nil, r.err
	}
	if r.chosen != nil {
		packet = r.chosen.from(packet)
	}
	return packet, nil
}

// blame prefers the stream's failure, so that no decoder can pass off an aborted upload as a short or malformed file.
func (r *reader) blame(err error) error {
	if warnings := r.stream.Warnings(); len(warnings) > 0 && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("%w (%s)", err, warnings[0])
	}
	return cmp.Or(r.stream.Failure(), err)
}

func (r *reader) Warnings() []string { return append(r.stream.Warnings(), r.Decoder.Warnings()...) }

func (r *reader) Clock() time.Time {
	start := r.Decoder.Recording().Start
	const furthest = 9e9 // seconds; a Duration holds no more
	if stamped, ok := r.Decoder.(reading.Timestamped); ok && start.IsZero() {
		if seconds := stamped.FirstTimestamp(); seconds > -furthest && seconds < furthest {
			return time.Unix(0, int64(seconds*1e9))
		}
	}
	return start
}

func (r *reader) TimeOfDay() (time.Duration, bool) {
	if dateless, ok := r.Decoder.(reading.Dateless); ok {
		return dateless.TimeOfDay()
	}
	return 0, false
}

func (r *reader) Digest() (string, error) {
	_, err := io.Copy(r.digest, r.stream)
	return hex.EncodeToString(r.digest.Sum(nil)), err
}

func (r *reader) Close() error {
	if closer, ok := r.Decoder.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}

// openFile recognises a file that stands alone.
func openFile(file container.File, options reading.Options) (Reader, error) {
	stream, err := file.Open()
	if err != nil {
		return nil, err
	}
	for _, f := range formats {
		if f.recognise(stream.Head()) {
			return decode(stream, sha256.New(), f, options)
		}
	}
	return nil, refuse(stream.Head())
}
