package ingest

import (
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"io"
	"math"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/scratch"
)

// spooled is a file's packet as it waits on disk. One field is set.
type spooled struct {
	Block  *eeg.Block
	Marker *eeg.Marker
}

// spool reads the recording into a file, to learn how long its EEG lasts before it is given a time. next gives the packets again.
func (j *importJob) spool(ctx context.Context, file *scratch.File) (length time.Duration, next func() (eeg.Packet, error), err error) {
	const packetsPerCheck = 256
	layout, encoder := j.reader.Recording().Streams[eeg.EEG], gob.NewEncoder(file)
	for count := 1; ; count++ {
		packet, err := j.reader.Next()
		if errors.Is(err, io.EOF) {
			return length, unspool(file), file.Flush()
		} else if err != nil {
			return 0, nil, badFile(err)
		}
		switch packet := packet.(type) {
		case eeg.Block:
			if err = encoder.Encode(spooled{Block: &packet}); packet.Stream == eeg.EEG {
				length = layout.Offset(packet.End()) + packet.Skew
			}
		case eeg.Marker:
			err = encoder.Encode(spooled{Marker: &packet})
		}
		if count%packetsPerCheck == 0 {
			err = cmp.Or(err, ctx.Err(), j.Archive.CheckRoom())
		}
		if err != nil {
			return 0, nil, err
		}
	}
}

func unspool(file *scratch.File) func() (eeg.Packet, error) {
	decoder := gob.NewDecoder(file.Section(0, math.MaxInt64))
	return func() (eeg.Packet, error) {
		var packet spooled
		if err := decoder.Decode(&packet); err != nil {
			return nil, err
		}
		if packet.Block != nil {
			return *packet.Block, nil
		}
		return *packet.Marker, nil
	}
}
