package nights

import (
	"cmp"
	"context"
	"slices"
	"time"

	"skill/internal/protocol"
	"skill/internal/sleep"
	"skill/internal/storage"
)

const (
	rowsPerMinute = 60 / sleep.EpochSeconds
	// solidSleepRows in a row are sleep for certain. Fewer may be a drowsy moment at the desk.
	solidSleepRows = 5 * rowsPerMinute
	minSleepRows   = 10 * rowsPerMinute
	// nightRows of sleep make a night; fewer are a nap.
	nightRows = 3 * 60 * rowsPerMinute
	// keptWake is reported on each side of the sleep when the recording goes on for longer than maxBreak.
	keptWake = 30 * time.Minute

	defaultNights, maxNights = 7, 366
)

// period is a night or a nap, with the waking time in bed around it.
type period struct {
	protocol.Range
	middle    time.Time // of the sleep
	sleepRows int
	notes     []string
}

// Nights lists the longest sleep of each of the newest days that have one. A day runs from noon to noon in a zone.
func (r *Reporter) Nights(ctx context.Context, params protocol.NightsParams, zone *time.Location) (protocol.NightsReply, error) {
	reply := protocol.NightsReply{Nights: []protocol.Night{}}
	count, before := *cmp.Or(params.Count, new(defaultNights)), *cmp.Or(params.Before, new(protocol.MaxSeconds))
	if count < 1 || count > maxNights {
		return reply, protocol.Errorf(protocol.BadRequest, "count must be 1-%d, not %d", maxNights, count)
	}
	dayOf := func(p period) string { return p.middle.In(zone).Add(-12 * time.Hour).Format(time.DateOnly) }
	var longest []period
	err := r.eachPeriod(ctx, storage.Seconds(0, int64(before)), func(p period) bool {
		switch last := len(longest) - 1; {
		case p.Start > before:
		case last < 0 || dayOf(p) != dayOf(longest[last]):
			longest = append(longest, p)
		case p.sleepRows > longest[last].sleepRows:
			longest[last] = p
		}
		return len(longest) <= count
	})
	for _, p := range longest[:min(count, len(longest))] {
		var night rows
		if err == nil {
			night, err = r.rowsIn(ctx, p.Range, upToDate)
		}
		reply.Nights = append(reply.Nights, protocol.Night{Range: p.Range, Nap: p.sleepRows < nightRows, Analysis: night.analysis(), Simulated: night.simulated()})
	}
	return reply, err
}

// eachPeriod visits the periods near a span, newest first, while visit asks for more.
func (r *Reporter) eachPeriod(ctx context.Context, span storage.Span, visit func(period) bool) error {
	for _, chain := range slices.Backward(chains(r.blocks(), span)) {
		all, err := r.rowsOf(ctx, chain, storage.Always, upToDate)
		if err != nil {
			return err
		}
		for _, p := range slices.Backward(periodsIn(all, chain)) {
			if !visit(p) {
				return nil
			}
		}
	}
	return nil
}

// chains groups the blocks near a span that one night could run through. It leaves out those too short to hold any sleep.
func chains(blocks []block, span storage.Span) (all [][]block) {
	span.First, span.Last = span.First-maxBlock.Milliseconds(), span.Last+maxBlock.Milliseconds()
	for _, b := range blocks {
		if !b.Overlaps(span) || b.end()-b.First < solidSleepRows*stageMillis {
			continue
		}
		if len(all) > 0 && continuesChain(all[len(all)-1], b) {
			all[len(all)-1] = append(all[len(all)-1], b)
		} else {
			all = append(all, []block{b})
		}
	}
	return all
}

// continuesChain cuts a recording that never stops once it would not fit in one answer.
func continuesChain(chain []block, b block) bool {
	return b.First-chain[len(chain)-1].end() <= maxBreak.Milliseconds() && b.end()-chain[0].First < maxRows*stageMillis
}

// periodsIn joins bouts of solid sleep that are at most maxBreak apart.
func periodsIn(all rows, chain []block) (periods []period) {
	var bouts [][2]int // first and last row
	unbroken := 0
	for i, row := range all {
		if unbroken++; !row.Stage.Asleep() {
			unbroken = 0
		}
		if unbroken < solidSleepRows {
			continue
		}
		first := i + 1 - unbroken
		if last := len(bouts) - 1; last >= 0 && all[first].key-all[bouts[last][1]].key <= maxBreak.Milliseconds() {
			bouts[last][1] = i
		} else {
			bouts = append(bouts, [2]int{first, i})
		}
	}
	for _, bout := range bouts {
		if p := newPeriod(all[bout[0]:bout[1]+1], all, chain); p.sleepRows >= minSleepRows {
			periods = append(periods, p)
		}
	}
	return periods
}

// newPeriod widens sleep to the sessions in which it began and ended, so that other sessions of the day stay out.
func newPeriod(asleep, all rows, chain []block) period {
	onset, lastRow := asleep[0].key, asleep[len(asleep)-1].key
	p := period{middle: time.UnixMilli((onset + lastRow) / 2), sleepRows: asleep.count(row.asleep)}
	noteLoss := func(side string, beside rows) {
		if 2*beside.count(row.scored) < len(beside) {
			p.notes = append(p.notes, "Most of the two hours "+side+" this sleep had no usable signal, so the night may have been longer.")
		}
	}
	start, end := sessionAround(chain, onset).First, sessionAround(chain, lastRow).Last+protocol.SleepRowSeconds*1000
	if onset-start > maxBreak.Milliseconds() {
		start = onset - keptWake.Milliseconds()
		p.notes = append(p.notes, "The recording began over two hours before sleep, so the report starts 30 minutes before it: "+
			"efficiency and the time to fall asleep mean little. Give the time of going to bed with --start and --end.")
		noteLoss("before", all.between(onset-maxBreak.Milliseconds(), onset))
	}
	if end-lastRow > maxBreak.Milliseconds() {
		end = lastRow + keptWake.Milliseconds()
		p.notes = append(p.notes, "The recording went on for over two hours after sleep, so the report ends 30 minutes after it.")
		noteLoss("after", all.between(lastRow, lastRow+maxBreak.Milliseconds()))
	}
	p.Range = protocol.Range{Start: protocol.Seconds(start / 1000), End: protocol.Seconds(end / 1000)}
	return p
}

// sessionAround gives the session that holds a row, followed through the blocks of a recording that was cut.
func sessionAround(chain []block, key storage.Key) storage.Span {
	var session storage.Span
	for i, b := range chain {
		for j, next := range b.sessions {
			if j == 0 && i > 0 && slices.Contains(chain[i-1].recordings, b.recordings[0]) && storage.SameSession(session.Last, next.First) {
				session.Last = next.Last
			} else if next.First-stageMillis/2 > key {
				return session
			} else {
				session = next
			}
		}
	}
	return session
}
