package daemon

import (
	"errors"
	"fmt"
	"strings"

	"skill/internal/acquire"
	"skill/internal/acquire/replay"
	"skill/internal/acquire/sim"
)

const (
	noSource    = "none"
	sourceSpecs = "none, sim or replay:FILE"
	liveSimSeed = 1
)

// parseSource gives the source that a SPEC names, or nil for none.
func parseSource(spec string) (acquire.Source, error) {
	kind, argument, _ := strings.Cut(spec, ":")
	switch {
	case spec == noSource:
		return nil, nil
	case spec == "sim":
		return sim.New(sim.Options{Seed: liveSimSeed}), nil
	case kind == "replay" && argument == "":
		return nil, errors.New("replay needs a file, as in replay:night.edf")
	case kind == "replay":
		return replay.New(argument), nil
	}
	return nil, fmt.Errorf("unknown source %q: this version has %s", spec, sourceSpecs)
}
