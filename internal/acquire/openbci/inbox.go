package openbci

import (
	"bytes"
	"context"
	"io"
	"time"
)

const (
	// inboxDepth is some seconds of reads. Beyond it, bytes wait in the operating system.
	inboxDepth = 1024
	// readSize holds the largest datagram of any board.
	readSize = 4096
)

// Chunk is the bytes of one read, and when they came.
type Chunk struct {
	Bytes []byte
	At    time.Time
}

// Inbox reads a port or a socket in a goroutine of its own, so that bytes are
// stamped as they arrive and a wait for them can be cancelled.
type Inbox struct {
	source  io.Closer
	chunks  chan Chunk
	closing chan struct{}
	err     error // set before chunks is closed
}

// NewInbox starts to read. Closing the source must end a pending Read.
func NewInbox(source io.ReadCloser) *Inbox {
	in := &Inbox{source: source, chunks: make(chan Chunk, inboxDepth), closing: make(chan struct{})}
	go func() {
		in.err = in.pump(source)
		close(in.chunks)
	}()
	return in
}

func (in *Inbox) pump(source io.Reader) error {
	buffer := make([]byte, readSize)
	for {
		n, err := source.Read(buffer)
		if n > 0 {
			select {
			case in.chunks <- Chunk{bytes.Clone(buffer[:n]), time.Now()}:
			case <-in.closing:
				return io.ErrClosedPipe
			}
		}
		if err != nil {
			return err
		}
	}
}

// Next waits for a chunk. It gives the context's error, or the one that ended the source.
func (in *Inbox) Next(ctx context.Context) (Chunk, error) {
	if err := ctx.Err(); err != nil {
		return Chunk{}, err
	}
	select {
	case chunk, ok := <-in.chunks:
		if !ok {
			return Chunk{}, in.err
		}
		return chunk, nil
	case <-ctx.Done():
		return Chunk{}, ctx.Err()
	}
}

// Drain discards chunks until none has come for a quiet spell, or for ten such spells at most.
func (in *Inbox) Drain(ctx context.Context, quiet time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, 10*quiet)
	defer cancel()
	for err := error(nil); err == nil; {
		spell, cancel := context.WithTimeout(ctx, quiet)
		_, err = in.Next(spell)
		cancel()
	}
}

// Close closes the source, and waits for the goroutine. It is called once.
func (in *Inbox) Close() error {
	close(in.closing)
	err := in.source.Close()
	for range in.chunks { //nolint:revive // ends when the goroutine does
	}
	return err
}
