package acquiretest

import (
	"context"
	"errors"
	"io"
	"testing"
	"time"

	"skill/internal/eeg"
)

// connection is one recording under test.
type connection struct {
	Harness
	*Checker
	t         *testing.T
	recording eeg.Recording
	closed    bool
	// unsure marks the streams in which a sample's index no longer tells its value.
	unsure   [eeg.StreamCount]bool
	origins  [eeg.StreamCount]int64
	compared int
}

func connect(t *testing.T, h Harness) *connection {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel() // the recording must outlive the context of Open
	asked := time.Now()
	recording, err := h.Source.Open(ctx)
	if err != nil {
		t.Fatalf("Open: %v", err)
	}
	c := &connection{Harness: h, Checker: NewChecker(recording), t: t, recording: recording}
	t.Cleanup(func() { c.close(false) })
	if err := recording.Validate(); err != nil {
		t.Fatalf("the recording is not valid: %v", err)
	}
	if recording.Device.Kind == "" || recording.Device.Name == "" {
		t.Errorf("the device lacks a kind or a name: %+v", recording.Device)
	}
	const slack = 5 * time.Second // a device may begin with samples that it had buffered
	if recording.Start.Before(asked.Add(-slack)) || recording.Start.After(time.Now().Add(slack)) {
		t.Errorf("a recording opened at %v starts at %v", asked, recording.Start)
	}
	return c
}

func (c *connection) close(mustSucceed bool) {
	c.t.Helper()
	if c.closed {
		return
	}
	c.closed = true
	if err := c.Source.Close(); err != nil && mustSucceed {
		c.t.Errorf("Close: %v", err)
	}
}

// read checks the next packet, if there is one in that time.
func (c *connection) read(within time.Duration) error {
	c.t.Helper()
	ctx, cancel := context.WithTimeout(c.t.Context(), within)
	defer cancel()
	packet, err := c.Source.Read(ctx)
	if err != nil {
		return err
	}
	if block, ok := packet.(eeg.Block); ok && block.Stream < eeg.StreamCount {
		if end := c.End(block.Stream); end == 0 && block.Stream != eeg.EEG {
			c.origins[block.Stream] = block.First
		} else if block.First > end && block.Stream != eeg.EEG {
			c.unsure[block.Stream] = true
		}
	}
	if err := c.Check(packet); err != nil {
		c.t.Fatal(err)
	}
	if block, ok := packet.(eeg.Block); ok && c.Want != nil && !c.unsure[block.Stream] {
		c.compare(block)
	}
	return nil
}

func (c *connection) compare(block eeg.Block) {
	c.t.Helper()
	for channel, samples := range block.Samples {
		for i, got := range samples {
			sample := block.First + int64(i) - c.origins[block.Stream]
			want, known := c.Want(block.Stream, channel, sample)
			if !known || eeg.IsLost(got) {
				continue
			}
			if c.compared++; !(float64(max(got-want, want-got)) <= c.Tolerance) {
				c.t.Fatalf("%s sample %d of channel %d is %v, want %v", block.Stream, sample, channel, got, want)
			}
		}
	}
}

func (c *connection) readUntil(what string, done func() bool) {
	c.t.Helper()
	for deadline := time.Now().Add(patience); !done(); {
		if err := c.read(time.Until(deadline)); err != nil {
			c.t.Fatalf("waiting for %s: %v", what, err)
		}
	}
}

func (c *connection) readMoreEEG(what string, seconds float64) {
	c.t.Helper()
	target := c.Delivered(eeg.EEG) + c.recording.Streams[eeg.EEG].SampleAt(seconds)
	c.readUntil(what, func() bool { return c.Delivered(eeg.EEG) >= target })
}

func (c *connection) readSignal() {
	c.t.Helper()
	c.readMoreEEG("EEG", 0.25)
	for stream := range eeg.StreamCount {
		if c.recording.Streams[stream].Present() {
			c.readUntil(stream.String(), func() bool { return c.Delivered(stream) > 0 })
		}
	}
	if c.Want != nil && c.compared == 0 {
		c.t.Error("no sample could be compared")
	}
}

// cancelReads gives up on many reads, which must cost no sample.
func (c *connection) cancelReads() {
	c.t.Helper()
	deadline := time.Now().Add(patience)
	for cancelled := 0; cancelled < 10; {
		if err := c.read(time.Duration(cancelled) * 100 * time.Microsecond); errors.Is(err, context.DeadlineExceeded) {
			cancelled++
		} else if err != nil || time.Now().After(deadline) {
			c.t.Fatalf("a Read whose context ended gave %v, not the context's error", err)
		}
	}
	c.readMoreEEG("EEG after a cancelled Read", 0.15)
}

func (c *connection) recoverFromGarbage() {
	c.t.Helper()
	for stream := eeg.PPG; stream < eeg.StreamCount; stream++ {
		c.unsure[stream] = true
	}
	c.Garbage()
	c.readMoreEEG("EEG after garbage", 0.5)
}

func (c *connection) stall() {
	c.t.Helper()
	c.Stall()
	for deadline, end := time.Now().Add(patience), int64(-1); end != c.End(eeg.EEG); {
		end = c.End(eeg.EEG)
		for quiet := time.Now().Add(200 * time.Millisecond); time.Now().Before(quiet); {
			// A driver may notice the silence itself, and call the link lost.
			if err := c.read(time.Until(quiet)); errors.Is(err, io.EOF) {
				c.t.Fatal("a silent device gave io.EOF, and so would never be connected again")
			} else if err != nil {
				break
			}
		}
		if time.Now().After(deadline) {
			c.t.Fatal("EEG keeps coming from a stalled device")
		}
	}
}

func (c *connection) drop() {
	c.t.Helper()
	c.readMoreEEG("EEG", 0.1)
	c.Drop()
	var err error
	deadline := time.Now().Add(patience)
	for err == nil {
		err = c.read(time.Until(deadline))
	}
	if errors.Is(err, io.EOF) || !time.Now().Before(deadline) {
		c.t.Fatalf("a lost link gave %q, want an error of its own", err)
	}
}
