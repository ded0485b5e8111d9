package devices

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"skill/internal/acquire"
	"skill/internal/acquire/ble"
	"skill/internal/acquire/cyton"
	"skill/internal/acquire/galea"
	"skill/internal/acquire/ganglion"
	"skill/internal/acquire/lslsource"
	"skill/internal/acquire/muse"
	"skill/internal/acquire/replay"
	"skill/internal/acquire/sim"
	"skill/internal/acquire/tcp"
	"skill/internal/acquire/timing"
	"skill/internal/acquire/wifi"
)

// SimSeed makes the simulator the same person every time.
const SimSeed = 1

// Handle is a source, and what else its device can do.
type Handle struct {
	Source acquire.Source
	// Meter is nil unless the device can measure its electrodes.
	Meter  acquire.ImpedanceMeter
	closer io.Closer
}

// Release gives up what the driver holds between connections, such as a port. The source may be opened again.
func (h Handle) Release() {
	if h.closer != nil {
		_ = h.closer.Close() // nothing is waiting to be written
	}
}

// New makes the source of any SPEC but none, and touches nothing yet. LSL looks beyond this machine only with lslOnLAN.
func New(s Spec, lslOnLAN bool) Handle {
	var driver acquire.Driver
	switch s.Kind {
	case Sim:
		return Handle{Source: sim.New(sim.Options{Seed: SimSeed})}
	case Replay:
		return Handle{Source: replay.New(s.Argument)}
	case Muse:
		driver = muse.New(ble.System(), s.Argument)
	case Ganglion:
		driver = ganglion.New(ble.System(), s.Argument)
	case Cyton:
		driver = serialOnly{cyton.New(s.Argument), s.Argument}
	case WiFi:
		driver = wifi.New(s.Argument)
	case Galea:
		driver = galea.New(s.Argument)
	case LSL:
		driver = lslsource.New(s.Argument, lslOnLAN)
	case TCP:
		driver = tcp.New(portNumber(s.Argument))
	}
	h := Handle{Source: timing.NewSource(driver)}
	h.Meter, _ = driver.(acquire.ImpedanceMeter)
	h.closer, _ = driver.(io.Closer)
	return h
}

// serialOnly checks the port at each use, since what a name leads to can change.
type serialOnly struct {
	driver *cyton.Driver
	port   string
}

func (s serialOnly) check() error {
	if _, err := os.Stat(s.port); errors.Is(err, fs.ErrNotExist) {
		return nil // unplugged, as the driver will say
	}
	return checkSerialPort(s.port)
}

func (s serialOnly) Connect(ctx context.Context) (acquire.Link, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	return s.driver.Connect(ctx)
}

func (s serialOnly) MeasureImpedance(ctx context.Context) ([]float64, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	return s.driver.MeasureImpedance(ctx)
}
