package storage

import (
	"context"
	"database/sql"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

// Epoch is a stored epoch.
type Epoch struct {
	eeg.Epoch
	Key       Key
	Recording RecordingID
}

// Fields chooses what to read of each epoch; less is faster. Its time, recording and models always come.
type Fields struct {
	Metrics   []catalog.ID
	Embedding bool
	Channels  bool
}

// pageEpochs are read at a time. A slow visitor then holds no transaction open, which would let the WAL grow.
const pageEpochs = 512

// Epochs visits the epochs of a span, oldest first. The Epoch is reused, but what it points to is not.
func (a *Archive) Epochs(ctx context.Context, span Span, fields Fields, visit func(*Epoch) error) error {
	var page []Epoch
	collect := func(epoch *Epoch) error {
		page = append(page, *epoch)
		return nil
	}
	return a.readDays(span, func(db *sql.DB) error {
		for first := span.First; ; first = page[pageEpochs-1].Key + 1 {
			page = page[:0]
			err := scanEpochs(ctx, db, fields, collect, "time_ms BETWEEN ? AND ? ORDER BY time_ms LIMIT ?", first, span.Last, pageEpochs)
			for i := 0; i < len(page) && err == nil; i++ {
				err = visit(&page[i])
			}
			if err != nil || len(page) < pageEpochs {
				return err
			}
		}
	})
}

// EpochsAt is Epochs for a set of keys. It passes over keys that are not stored.
func (a *Archive) EpochsAt(ctx context.Context, keys []Key, fields Fields, visit func(*Epoch) error) error {
	byDay := map[Day][]Key{}
	for _, key := range keys {
		byDay[DayOf(key)] = append(byDay[DayOf(key)], key)
	}
	for _, day := range slices.Sorted(maps.Keys(byDay)) {
		list, err := json.Marshal(byDay[day])
		if err != nil {
			return err
		}
		err = a.readDays(day.Span(), func(db *sql.DB) error {
			return scanEpochs(ctx, db, fields, visit, "time_ms IN (SELECT value FROM json_each(?)) ORDER BY time_ms", string(list))
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func scanEpochs(ctx context.Context, db *sql.DB, fields Fields, visit func(*Epoch) error, where string, args ...any) error {
	var epoch Epoch
	var embedding, channels []byte
	columns := []string{"time_ms", "recording_id", "first_sample", "encoder", "scorer", "calibration"}
	targets := []any{&epoch.Key, &epoch.Recording, &epoch.Sample, &epoch.Models.Encoder, &epoch.Models.Scorer, &epoch.Models.Calibration}
	if fields.Embedding {
		columns, targets = append(columns, "embedding"), append(targets, &embedding)
	}
	if fields.Channels {
		columns, targets = append(columns, "channels"), append(targets, &channels)
	}
	for _, id := range fields.Metrics {
		columns, targets = append(columns, id.String()), append(targets, metricScanner{&epoch.Metrics, id})
	}
	query := "SELECT " + strings.Join(columns, ",") + " FROM epochs WHERE " + where
	return eachRow(ctx, db, func(rows *sql.Rows) error {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		epoch.Time = time.UnixMilli(epoch.Key)
		epoch.Embedding, epoch.Channels = unpackEmbedding(embedding), unpackChannels(channels)
		return visit(&epoch)
	}, query, args...)
}

type metricScanner struct {
	values *catalog.Values
	id     catalog.ID
}

func (s metricScanner) Scan(cell any) error {
	switch number := cell.(type) {
	case nil:
		s.values.Clear(s.id)
	case float64:
		s.values.Set(s.id, number)
	default:
		return fmt.Errorf("%s holds a %T, not a number", s.id, cell)
	}
	return nil
}

// insertEpochs gives the keys that it used. An epoch whose millisecond is
// taken, as after the clock stepped back, moves to the next free one.
func insertEpochs(tx *sql.Tx, recording RecordingID, epochs []eeg.Epoch) ([]Key, error) {
	if len(epochs) == 0 {
		return nil, nil
	}
	insert, err := tx.Prepare(epochTable.insert("INSERT") + " ON CONFLICT (time_ms) DO NOTHING")
	if err != nil {
		return nil, err
	}
	defer insert.Close()
	keys := make([]Key, len(epochs))
	for i := range epochs {
		row := epochRow(recording, &epochs[i])
		for keys[i] = epochs[i].Time.UnixMilli(); ; keys[i]++ {
			row[0] = keys[i]
			result, err := insert.Exec(row...)
			if err != nil {
				return nil, err
			}
			if added, _ := result.RowsAffected(); added > 0 {
				break
			}
		}
	}
	return keys, nil
}

// epochRow follows epochTable's columns, and leaves the key to the caller.
func epochRow(recording RecordingID, epoch *eeg.Epoch) []any {
	row := make([]any, len(epochTable.columns))
	fixed := copy(row, []any{
		nil, int64(recording), epoch.Sample, epoch.Models.Encoder, epoch.Models.Scorer, epoch.Models.Calibration,
		packEmbedding(epoch.Embedding), packChannels(epoch.Channels),
	})
	for id, number := range epoch.Metrics.All() {
		row[fixed+int(id)] = number
	}
	return row
}

const (
	floatBytes   = 4
	channelBytes = floatBytes * (1 + int(eeg.BandCount))
)

func appendFloat(blob []byte, number float32) []byte {
	return binary.LittleEndian.AppendUint32(blob, math.Float32bits(number))
}

func floatAt(blob []byte, index int) float32 {
	return math.Float32frombits(binary.LittleEndian.Uint32(blob[index*floatBytes:]))
}

func packEmbedding(embedding *eeg.Embedding) any {
	if embedding == nil {
		return nil
	}
	blob := make([]byte, 0, floatBytes*eeg.EmbeddingDim)
	for _, number := range embedding {
		blob = appendFloat(blob, number)
	}
	return blob
}

func unpackEmbedding(blob []byte) *eeg.Embedding {
	if len(blob) != floatBytes*eeg.EmbeddingDim {
		return nil
	}
	embedding := new(eeg.Embedding)
	for i := range embedding {
		embedding[i] = floatAt(blob, i)
	}
	return embedding
}

func packChannels(channels []eeg.ChannelReading) []byte {
	blob := make([]byte, 0, channelBytes*len(channels))
	for _, channel := range channels {
		blob = appendFloat(blob, float32(channel.Quality))
		for _, power := range channel.Power {
			blob = appendFloat(blob, float32(power))
		}
	}
	return blob
}

func unpackChannels(blob []byte) []eeg.ChannelReading {
	var channels []eeg.ChannelReading
	for ; len(blob) >= channelBytes; blob = blob[channelBytes:] {
		channel := eeg.ChannelReading{Quality: float64(floatAt(blob, 0))}
		for band := range channel.Power {
			channel.Power[band] = float64(floatAt(blob, 1+band))
		}
		channels = append(channels, channel)
	}
	return channels
}
