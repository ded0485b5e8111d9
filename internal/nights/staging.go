package nights

import (
	"context"
	"slices"
	"sort"

	"skill/internal/protocol"
	"skill/internal/sleep"
	"skill/internal/sleep/lifeless"
	"skill/internal/sleep/stager"
	"skill/internal/storage"
)

const (
	stageMillis = sleep.EpochSeconds * 1000
	// maxRows bounds an answer, and what is kept staged in memory: a little over two weeks.
	maxRows = 43_200
	// maxNoisyRows in a row may be muscles. Noise that lasts longer is lost contact.
	maxNoisyRows = 5 * rowsPerMinute
)

// row is 30 s of a hypnogram.
type row struct {
	key storage.Key
	stager.Score
	// epoch is nil where there was no usable signal.
	epoch       *sleep.Epoch
	isSimulated bool
	// otherSignal marks 30 s that were left out because other electrodes made them.
	otherSignal bool
	// lifeless marks 30 s that were left out because no brain made them.
	lifeless bool
}

type rows []row

var unscored = stager.Score{Stage: sleep.Unscored}

// fillTo adds unscored rows, every 30 s from `next`, while they start before `limit`.
func (rs rows) fillTo(next, limit storage.Key, simulated bool) rows {
	for ; next < limit; next += stageMillis {
		rs = append(rs, row{key: next, Score: unscored, isSimulated: simulated})
	}
	return rs
}

// between gives the rows that start from one key on, and before another.
func (rs rows) between(from, limit storage.Key) rows {
	indexOf := func(key storage.Key) int { return sort.Search(len(rs), func(i int) bool { return rs[i].key >= key }) }
	rs = rs[:indexOf(limit)]
	return rs[indexOf(from):]
}

// freshness is the number of 5 s epochs that a live block may have gained since it was staged.
type freshness int

const (
	upToDate       freshness = 0
	nearlyUpToDate freshness = 60
)

type stagedBlock struct {
	epochs   int
	rows     rows
	revision int64 // of the archive
}

// rowsIn gives the rows that start in a range, before its end. A break between two blocks is unscored, unless it is too long for one night.
func (r *Reporter) rowsIn(ctx context.Context, span protocol.Range, fresh freshness) (rows, error) {
	return r.rowsOf(ctx, r.blocks(), storage.Span{First: int64(span.Start) * 1000, Last: int64(span.End)*1000 - 1}, fresh)
}

func (r *Reporter) rowsOf(ctx context.Context, blocks []block, span storage.Span, fresh freshness) (all rows, err error) {
	for _, b := range blocks {
		if !b.Overlaps(span) {
			continue
		}
		staged, err := r.stagedRows(ctx, b, fresh)
		if err != nil {
			return nil, err
		}
		if staged = staged.between(span.First, min(span.Last, b.end())+1); len(staged) > 0 && len(all) > 0 {
			if next := all[len(all)-1].key + stageMillis; staged[0].key-next <= maxBreak.Milliseconds() {
				all = all.fillTo(next, staged[0].key-stageMillis/2, false)
			}
		}
		if all = append(all, staged...); len(all) > maxRows {
			return nil, protocol.Errorf(protocol.TooLarge, "the range holds over %d days of signal: choose a shorter one", maxRows*sleep.EpochSeconds/86400)
		}
	}
	return all, nil
}

// stagedRows gives a block's rows, which the caller must not change.
func (r *Reporter) stagedRows(ctx context.Context, b block, fresh freshness) (rows, error) {
	revision := r.archive.Revision()
	r.mu.Lock()
	known, ok := r.staged[b.First]
	r.mu.Unlock()
	if behind := b.epochs - known.epochs; ok && known.revision == revision && (behind == 0 || b.live && behind > 0 && behind <= int(fresh)) {
		return known.rows, nil
	}
	staged, err := r.stage(ctx, b)
	if err != nil {
		return nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	held := 0
	for _, other := range r.staged {
		held += 1 + len(other.rows)
	}
	if held > maxRows/2 {
		clear(r.staged)
	}
	r.staged[b.First] = stagedBlock{b.epochs, staged, revision}
	return staged, nil
}

func (r *Reporter) stage(ctx context.Context, b block) (rows, error) {
	stored, err := r.archive.SleepEpochs(ctx, b.Span)
	if err != nil {
		return nil, err
	}
	stored = slices.DeleteFunc(stored, func(epoch storage.SleepEpoch) bool { return !slices.Contains(b.recordings, epoch.Recording) })
	laid := layOut(b, stored)
	laid.dropLifeless()
	laid.dropLastingNoise()
	for i, score := range r.stager.Stage(laid.features()) {
		// Noise can be a sign of waking, but never of sleep.
		if !score.Stage.Asleep() || !laid[i].epoch.Noisy {
			laid[i].Score = score
		}
	}
	return laid, nil
}

func (rs rows) features() []*sleep.Features {
	night := make([]*sleep.Features, len(rs))
	for i, row := range rs {
		if row.epoch != nil {
			night[i] = &row.epoch.Features
		}
	}
	return night
}

// dropLifeless comes before staging, since what it drops would also shift the stages of the rest.
func (rs rows) dropLifeless() {
	for i, found := range lifeless.Find(rs.features()) {
		if found {
			rs[i].epoch, rs[i].lifeless = nil, true
		}
	}
}

// dropLastingNoise keeps noisy epochs only in short breaks of a clean signal.
func (rs rows) dropLastingNoise() {
	for first := 0; first < len(rs); first++ {
		end := first
		for end < len(rs) && (rs[end].epoch == nil || rs[end].epoch.Noisy) {
			end++
		}
		if end-first > maxNoisyRows || end-first == len(rs) {
			for i := first; i < end; i++ {
				rs[i].epoch = nil
			}
		}
		first = end
	}
}

// layOut puts a row in every 30 s of the block. Only its commonest derivation is
// kept: the stager compares epochs with each other, and another one would pass for a change of stage.
func layOut(b block, stored []storage.SleepEpoch) (laid rows) {
	derivation, next := commonestDerivation(stored), b.First
	for i := range stored {
		epoch := &stored[i].Epoch
		entry := row{key: epoch.Time.UnixMilli(), Score: unscored, epoch: epoch, isSimulated: b.simulated}
		if epoch.Derivation != derivation {
			entry.epoch, entry.otherSignal = nil, !epoch.Noisy
		}
		laid = append(laid.fillTo(next, entry.key-stageMillis/2, b.simulated), entry)
		next = entry.key + stageMillis
	}
	const slack = 1000 // ms, for a drifting clock
	return laid.fillTo(next, b.end()-stageMillis+slack, b.simulated)
}

func commonestDerivation(stored []storage.SleepEpoch) (commonest string) {
	counts := map[string]int{}
	for i := range stored {
		if stored[i].Noisy {
			continue
		}
		derivation := stored[i].Derivation
		if counts[derivation]++; counts[derivation] > counts[commonest] {
			commonest = derivation
		}
	}
	return commonest
}
