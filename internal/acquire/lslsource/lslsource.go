// Package lslsource records from the Lab Streaming Layer: one EEG stream, the
// other sensors of its device, and every marker stream.
package lslsource

import (
	"context"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg/lslplan"
	"skill/internal/lsl"
)

const (
	kind = "lsl"
	// searchTime is how long outlets have to answer.
	searchTime = 500 * time.Millisecond
)

type driver struct {
	name string
	lan  bool
	// passedOver holds the streams that were there beside the one taken. They may be
	// another person's, and must not stand in while ours restarts, even if they restart too.
	passedOver []identity
}

// identity is what a stream keeps when its program restarts.
type identity struct {
	name, sourceID string
	host           netip.Addr
}

func identityOf(info lsl.Info) identity { return identity{info.Name, info.SourceID, info.Data.Addr()} }

// LastingName gives what finds a stream again after a restart. That is its name, since
// many programs make up a source id at each start; but muselsl calls every headset Muse.
func LastingName(name, sourceID string) string {
	if name == "Muse" && strings.HasPrefix(sourceID, name) {
		return sourceID
	}
	return name
}

// New makes a driver for the stream with a name or source id or, if name is
// empty, for the first of type EEG, with which it then stays. It looks beyond this machine only if lan is set.
func New(name string, lan bool) acquire.Driver { return &driver{name: name, lan: lan} }

func (d *driver) Connect(ctx context.Context) (acquire.Link, error) {
	streams, err := lsl.Resolve(ctx, d.lan, searchTime)
	if err != nil {
		return nil, err
	}
	candidates := d.candidates(streams)
	if len(candidates) == 0 {
		return nil, d.notFound(streams)
	}
	l, err := connect(ctx, candidates[0], streams, d.lan)
	if err != nil {
		return nil, fmt.Errorf("the LSL stream %q: %w", candidates[0].Name, err)
	}
	if taken := l.description.Device; d.name == "" || d.name == taken.Name {
		d.name = LastingName(taken.Name, taken.ID)
	}
	d.passedOver = nil
	for _, other := range streams {
		if identityOf(other) != identityOf(candidates[0]) {
			d.passedOver = append(d.passedOver, identityOf(other))
		}
	}
	return l, nil
}

// candidates gives the best first: one program may run on many machines, under one name and source id.
func (d *driver) candidates(streams []lsl.Info) []lsl.Info {
	var local, remote, untyped []lsl.Info
	for _, info := range streams {
		named := d.name != "" && (lslplan.Plain(info.Name) == lslplan.Plain(d.name) || lslplan.Plain(info.SourceID) == lslplan.Plain(d.name))
		switch wanted := lslplan.IsEEG(info) && (named || d.name == "" && !fromSkilld(info)); {
		case slices.Contains(d.passedOver, identityOf(info)):
		case wanted && info.Data.Addr().IsLoopback():
			local = append(local, info)
		case wanted:
			remote = append(remote, info)
		case named && !lslplan.IsMarkers(info) && !lslplan.IsSensor(info):
			untyped = append(untyped, info)
		}
	}
	return slices.Concat(local, remote, untyped)
}

func (d *driver) notFound(streams []lsl.Info) error {
	const shown = 8
	wanted, where := "of type EEG", "on this machine"
	if d.name != "" {
		wanted = fmt.Sprintf("of EEG named %q", d.name)
	}
	if d.lan {
		where = "on the network"
	}
	advice := "start the program that sends it"
	streams = slices.DeleteFunc(streams, func(info lsl.Info) bool { return fromSkilld(info) || lslplan.IsMarkers(info) || lslplan.IsSensor(info) })
	if len(streams) > 0 {
		var seen []string
		for _, info := range streams[:min(shown, len(streams))] {
			seen = append(seen, fmt.Sprintf("%.60q (type %.20q)", info.Name, info.Type))
		}
		advice += ", or connect to lsl:NAME with one of " + strings.Join(seen, ", ")
	}
	return fmt.Errorf("LSL stream %s %w %s: %s", wanted, acquire.ErrNotFound, where, advice)
}

// Scan lists the streams of type EEG, apart from those that a skilld publishes.
func Scan(ctx context.Context, lan bool) ([]acquire.Found, error) {
	streams, err := lsl.Resolve(ctx, lan, 2*searchTime)
	if err != nil {
		return nil, err
	}
	streams = (&driver{}).candidates(streams)
	var found []acquire.Found
	for _, info := range streams {
		key := lslplan.Plain(info.Name)
		if info.SourceID != "" && len((&driver{name: key}).candidates(streams)) > 1 {
			key = lslplan.Plain(info.SourceID) // muselsl calls every headset Muse
		}
		found = append(found, acquire.Found{Spec: kind + ":" + key, Kind: kind, Name: lslplan.Plain(info.Name), ID: lslplan.Plain(info.SourceID)})
	}
	return found, nil
}

// skilldSource matches the source ids of package outlet.
var skilldSource = regexp.MustCompile(`^skilld-[0-9a-f]{8}-`)

func fromSkilld(info lsl.Info) bool { return skilldSource.MatchString(info.SourceID) }
