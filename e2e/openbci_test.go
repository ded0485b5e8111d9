package e2e

import (
	"math"
	"sync"
	"testing"
	"time"

	"skill/internal/acquire/cyton/cytontest"
	"skill/internal/acquire/galea/galeatest"
	"skill/internal/acquire/openbci/openbcitest"
	"skill/internal/acquire/wifi/wifitest"
	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
	"skill/internal/testkit/daemonkit"
)

// openBCIBoard is an emulator, and what must be stored of it.
type openBCIBoard struct {
	// start gives the SPEC, and a way to break the link if the transport has one.
	start      func(*testing.T) (spec string, interrupt func())
	channels   int
	rate       float64
	microvolts func(channel int, sample int64) float64
}

func onDongle(board openbcitest.Cyton) func(*testing.T) (string, func()) {
	return func(t *testing.T) (string, func()) {
		dongle := cytontest.Start(t, board)
		dongle.Board((*openbcitest.Cyton).LeaveStreaming)
		return "cyton:" + dongle.Port, func() { dongle.Unplug(); dongle.Plug() }
	}
}

func underShield(board wifitest.Board) func(*testing.T) (string, func()) {
	return func(t *testing.T) (string, func()) {
		shield := wifitest.Start(t, wifitest.Options{Board: board})
		return "wifi:" + shield.Host, shield.Drop
	}
}

func TestOpenBCIBoardsAreRecorded(t *testing.T) {
	if testing.Short() {
		t.Skip("records in real time")
	}
	t.Parallel()
	afterInvalidSample := func(channel int, sample int64) float64 { return openbcitest.OverRadio(channel, sample+1) }
	built := daemonkit.Build(t)
	var boards sync.WaitGroup // they mostly wait, so all run at once, which t.Parallel would not allow
	for name, board := range map[string]openBCIBoard{
		"cyton":         {onDongle(openbcitest.Cyton{}), 8, 250, openbcitest.Microvolts},
		"daisy":         {onDongle(openbcitest.Cyton{Daisy: true}), 16, 125, afterInvalidSample},
		"wifi daisy":    {underShield(&openbcitest.Cyton{Daisy: true}), 16, 250, openbcitest.Microvolts},
		"wifi ganglion": {underShield(new(wifitest.Ganglion)), 4, 200, openbcitest.Microvolts},
		"galea": {func(t *testing.T) (string, func()) {
			return "galea:" + galeatest.Start(t, galeatest.Options{}).Host, nil
		}, 24, 250, openbcitest.Microvolts},
	} {
		boards.Go(func() {
			t.Run(name, func(t *testing.T) { board.record(wearer{t: t, built: built, home: t.TempDir()}) })
		})
	}
	boards.Wait()
}

func (b openBCIBoard) record(w wearer) {
	spec, interrupt := b.start(w.t)
	daemon := daemonkit.Spawn(w.t, w.built, w.home, "none")
	var reply protocol.DeviceReply
	w.skill(&reply, "connect", spec, "--timeout", "90")
	if d := reply.Device; !d.Streaming || *d.EEGChannels != b.channels || *d.EEGSampleRate != b.rate {
		w.t.Fatalf("connected to %+v", d)
	}
	w.await("epoch", func() bool { return w.status().Embeddings.Total > 0 })
	if interrupt != nil {
		interrupted := protocol.SecondsOf(time.Now())
		interrupt()
		w.await("new recording", func() bool { s := w.status(); return s.Device.Streaming && s.Session.Start >= interrupted })
	}
	w.skill(&reply, "disconnect")
	daemon.Kill()
	archive := archivekit.Open(w.t, w.home)
	b.checkSamples(w.t, archive)
	b.checkEpochs(w.t, archive)
}

func (b openBCIBoard) checkSamples(t *testing.T, archive *storage.Archive) {
	var stored openbcitest.Received
	testkit.Check(t, archive.Raw(t.Context(), archive.Recordings()[0].ID, eeg.EEG, func(block eeg.Block) error {
		stored.Add(block)
		return nil
	}))
	const halfCount = 0.07 // µV, at the lowest gain
	stored.Want(t, eeg.EEG, int(b.rate)*eeg.EpochSeconds, halfCount, b.microvolts)
}

func (b openBCIBoard) checkEpochs(t *testing.T, archive *storage.Archive) {
	measured := 0
	fields := storage.Fields{Metrics: catalog.Every, Channels: true}
	testkit.Check(t, archive.Epochs(t.Context(), storage.Always, fields, func(epoch *storage.Epoch) error {
		// Each channel has alpha of 20 µV, and so of 200 µV². The board leans 6° back.
		for channel, reading := range epoch.Channels {
			if measured++; !(math.Abs(reading.Power[eeg.Alpha]-200) < 10) {
				t.Errorf("channel %d has %g µV² of alpha", channel, reading.Power[eeg.Alpha])
			}
		}
		if pitch := epoch.Metrics.OrNaN(catalog.HeadPitch); !(math.Abs(pitch+6) < 1) {
			t.Errorf("head pitch %g", pitch)
		}
		return nil
	}))
	if measured == 0 || measured%b.channels != 0 {
		t.Errorf("%d channel readings are stored, want %d an epoch", measured, b.channels)
	}
}
