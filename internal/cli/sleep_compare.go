package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"skill/internal/client"
	"skill/internal/protocol"
)

// nightPair holds nights A and B.
type nightPair [2]protocol.SleepReply

var sideNames = [2]string{"A", "B"}

func (a *app) compareNights(command *cobra.Command, flags *sleepFlags) error {
	spans, err := a.nightsToCompare(command, flags)
	if err != nil {
		return err
	}
	var pair client.Reply[nightPair]
	var sides [2]json.RawMessage
	for i := range spans {
		reply, err := a.askSleep(&spans[i], false)
		if err != nil {
			return fmt.Errorf("night %s: %w", sideNames[i], err)
		}
		pair.Value[i], sides[i] = reply.Value, reply.JSON
	}
	pair.JSON, err = protocol.Flatten(protocol.Envelope{Command: protocol.CommandSleep, OK: true}, map[string]any{"a": sides[0], "b": sides[1]})
	return show(a, pair, err, renderNightPair)
}

// nightsToCompare gives the flags' ranges, or else the two newest nights. Naps serve only for lack of those.
func (a *app) nightsToCompare(command *cobra.Command, flags *sleepFlags) (spans [2]protocol.Range, err error) {
	if flags.spanA.given() {
		return [2]protocol.Range{flags.spanA.span(), flags.spanB.span()}, nil
	}
	reply, err := a.daemon.Nights(a.ctx, protocol.NightsParams{Count: new(trendNights)})
	if err != nil {
		return spans, err
	}
	nights := reply.Value.Nights
	if whole := withoutNaps(nights); len(whole) >= len(spans) {
		nights = whole
	}
	if len(nights) < len(spans) {
		return spans, protocol.Errorf(protocol.NoData, "no data: a comparison needs two nights, and the archive has %d", len(nights))
	}
	a.printRerun(command, flags.spanA.arguments(nights[1].Range), flags.spanB.arguments(nights[0].Range))
	return [2]protocol.Range{nights[1].Range, nights[0].Range}, nil
}

func renderNightPair(p *page, pair nightPair) {
	for i, night := range pair {
		p.line("%s  %s", sideNames[i], timeline(night.Hypnogram).title())
		p.blank()
		drawHypnogram(p, night.Hypnogram)
		p.blank()
	}
	rows := [][]string{{"", "A", "B", "CHANGE", cmp.Or(healthyTitle(pair[0]), healthyTitle(pair[1]))}}
	for _, f := range slices.Concat(sleepFigures, stageFigures(), eventFigures, signalFigures) {
		inA, inB := f.of(pair[0]), f.of(pair[1])
		if inA == nil && inB == nil {
			continue
		}
		healthy := cmp.Or(f.targetIn(pair[0]).Range, f.targetIn(pair[1]).Range)
		rows = append(rows, []string{f.name, f.unit.text(inA), f.unit.text(inB), f.unit.change(inA, inB), healthy})
	}
	p.grid(rows)
	var notes []string
	for i, night := range pair {
		for _, note := range nightNotes(night) {
			notes = append(notes, sideNames[i]+": "+note)
		}
	}
	renderNotes(p, notes)
}
