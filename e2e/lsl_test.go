package e2e

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"skill/internal/eeg"
	"skill/internal/lsl"
	"skill/internal/lsl/lsltest"
	"skill/internal/metrics/catalog"
	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/netns"
)

func TestFromLiblslToTheArchiveAndBackToLiblsl(t *testing.T) {
	if testkit.PeerPython(t); testing.Short() {
		t.Skip("records in real time")
	}
	t.Parallel()
	if !netns.Enter(t) {
		return
	}
	b, here := newBridged(t), lsltest.Host{}
	b.run(0, "config", "set", "lsl_outlet", "loopback")
	metrics, markersOut := here.Read(t, "name='skilld-Metrics'"), here.Read(t, "name='skilld-Markers'")
	raw := here.Read(t, "name='skilld-EEG'")
	described, _ := metrics.Subscribed()
	markersOut.Subscribed()
	b.run(0, "label", "eyes <closed>")
	if _, values := markersOut.Next(); values[0] != "eyes <closed>" {
		t.Errorf("the label came out as %v", values)
	}

	sender := here.Send(t,
		lsltest.Stream{Info: lsl.Info{Name: "Muse", Type: "EEG", SourceID: "Muse1", Rate: 256, Format: lsl.Float32,
			Channels: lsltest.Channels("microvolts", "EEG", "TP9", "AF7", "AF8", "TP10", "Right AUX")}},
		lsltest.Stream{Info: lsl.Info{Name: "Muse", Type: "PPG", SourceID: "Muse1", Rate: 64, Format: lsl.Float32,
			Channels: lsltest.Channels("mmHg", "PPG", "PPG1", "PPG2", "PPG3")}},
		lsltest.Stream{Info: lsl.Info{Name: "cues", Type: "Markers", Format: lsl.String, Channels: lsltest.Channels("", "", "text")}, Text: "at "},
	)
	testkit.WantText(t, b.connect("lsl")(), "Channels: TP9 AF7 AF8 TP10\n")

	// A stamp that comes out must name the sample that went in.
	sampleAt := func(stamp float64) int64 { return int64(math.Round((stamp - lsl.Seconds(sender.Start)) * 256)) }
	raw.Subscribed()
	for range 100 {
		if stamp, values := raw.Next(); len(values) != 4 || values[3] != lsltest.Value(sampleAt(stamp), 3) {
			t.Fatalf("sample %d came out as %v", sampleAt(stamp), values)
		}
	}
	if stamp, values := markersOut.Next(); values[0] != fmt.Sprint("at ", sampleAt(stamp)) {
		t.Errorf("%v came out at sample %d", values, sampleAt(stamp))
	}
	epochStamp, published := metrics.Next()

	archive, recording, markers := b.finish()
	origin := sampleAt(lsl.Seconds(recording.Start))
	if !recording.Streams[eeg.PPG].Present() || sampleAt(epochStamp) != origin {
		t.Errorf("%+v begins at sample %d, and its first epoch at %d", recording, origin, sampleAt(epochStamp))
	}
	for _, marker := range markers {
		if marker.Text != fmt.Sprint("at ", origin+marker.Sample) {
			t.Errorf("%q is stored at the sender's sample %d", marker.Text, origin+marker.Sample)
		}
	}
	var stored []float32
	testkit.Check(t, archive.Raw(t.Context(), recording.ID, eeg.EEG, func(block eeg.Block) error {
		stored = append(stored, block.Samples[2]...)
		return nil
	}))
	for i := range 5 * 256 {
		if float64(stored[i]) != lsltest.Value(origin+int64(i), 2) {
			t.Fatalf("sample %d is stored as %v", i, stored[i])
		}
	}
	first := storage.Seconds(recording.Start.Unix()-1, recording.Start.Unix()+1)
	compared := false
	testkit.Check(t, archive.Epochs(t.Context(), first, storage.Fields{Metrics: catalog.Every}, func(epoch *storage.Epoch) error {
		got, _ := published[slices.IndexFunc(described.Channels, func(c lsl.Channel) bool { return c.Label == "rel_beta" })].(float64)
		compared = math.Abs(got-epoch.Metrics.OrNaN(catalog.RelBeta)) < 1e-6
		return nil
	}))
	if !compared {
		t.Errorf("the first epoch was published as %v, and not stored so", published)
	}
}
