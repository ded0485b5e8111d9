package lsl_test

import (
	"fmt"
	"math"
	"net"
	"reflect"
	"slices"
	"strconv"
	"testing"
	"time"

	"skill/internal/lsl"
	"skill/internal/lsl/lsltest"
	"skill/internal/testkit"
	"skill/internal/testkit/netns"
)

// clockTolerance allows for a loaded machine. The errors that it must show are of hours.
const clockTolerance = 0.02

func withLiblsl(t *testing.T) bool {
	t.Helper()
	testkit.PeerPython(t)
	if testing.Short() {
		t.Skip("starts Python")
	}
	t.Parallel()
	return netns.Enter(t)
}

func everyFormat() (infos []lsl.Info) {
	for _, format := range []lsl.Format{lsl.Float32, lsl.Float64, lsl.String, lsl.Int8, lsl.Int16, lsl.Int32, lsl.Int64} {
		infos = append(infos, lsl.Info{
			Name: `<"µ"> & ` + string(format), Type: "Test", SourceID: string(format), ChannelCount: 3, Rate: 100, Format: format,
			Channels: lsltest.Channels("µV", "EEG", "Jo's", "</label>", "&amp;"),
		})
	}
	return infos
}

func resolve(t *testing.T, lan bool, count int) []lsl.Info {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; {
		found, err := lsl.Resolve(t.Context(), lan, 200*time.Millisecond)
		testkit.Check(t, err)
		if len(found) == count {
			return found
		} else if time.Now().After(deadline) {
			t.Fatalf("found %v", found)
		}
	}
}

// readFrom checks some samples, whose numbers it takes from their corrected stamps.
func readFrom(t *testing.T, sender lsltest.Sender, info lsl.Info, wantOffset float64) {
	t.Helper()
	inlet, err := lsl.OpenInlet(t.Context(), info)
	testkit.Check(t, err)
	defer inlet.Close()
	offset, known := inlet.ClockOffset()
	if t.Logf("%s: the clock offset is off by %.0f µs", info.Format, (offset-wantOffset)*1e6); !known || math.Abs(offset-wantOffset) > clockTolerance {
		t.Fatalf("the offset is %v, known %v", offset, known)
	}
	var samples []lsl.Sample
	for len(samples) < 10 {
		more, err := inlet.Read()
		testkit.Check(t, err)
		samples = append(samples, more...)
	}
	fits := func(first int64) bool {
		for i, sample := range samples {
			for _, text := range sample.Strings {
				number, _ := strconv.ParseFloat(text, 64)
				sample.Numbers = append(sample.Numbers, number)
			}
			n := first + int64(i)
			if !slices.Equal(sample.Numbers, []float64{lsltest.Value(n, 0), lsltest.Value(n, 1), lsltest.Value(n, 2)}) ||
				math.Abs(sample.Stamp-samples[0].Stamp-float64(i)/info.Rate) > 1e-6 {
				return false
			}
		}
		return true
	}
	first := int64(math.Round((samples[0].Stamp - offset - lsl.Seconds(sender.Start)) * info.Rate))
	if !fits(first) && !fits(first-1) && !fits(first+1) {
		t.Errorf("%s from sample %d: %v", info.Format, first, samples)
	}
}

func TestWeReadEveryFormatFromLiblsl(t *testing.T) {
	if !withLiblsl(t) {
		return
	}
	var streams []lsltest.Stream
	for i, info := range everyFormat() {
		streams = append(streams, lsltest.Stream{Info: info, Chunked: i%2 == 0})
	}
	sender := lsltest.Host{}.Send(t, streams...)
	for _, found := range resolve(t, false, len(streams)) {
		info, err := lsl.Describe(t.Context(), found)
		testkit.Check(t, err)
		readFrom(t, sender, info, 0)
		sent := streams[slices.IndexFunc(streams, func(s lsltest.Stream) bool { return s.Format == info.Format })].Info
		if sent.UID, sent.Data, sent.Service = info.UID, info.Data, info.Service; !reflect.DeepEqual(info, sent) {
			t.Errorf("described as %+v", info)
		}
	}
}

func serve(t *testing.T, lan bool, infos ...lsl.Info) (server *lsl.Server, outlets []*lsl.Outlet) {
	t.Helper()
	server, err := lsl.Listen(lan)
	testkit.Check(t, err)
	t.Cleanup(server.Close)
	for _, info := range infos {
		outlet, err := server.Publish(info)
		testkit.Check(t, err)
		outlets = append(outlets, outlet)
	}
	return server, outlets
}

func pushTo(t *testing.T, reader lsltest.Reader, outlet *lsl.Outlet, format lsl.Format) {
	t.Helper()
	sample, want := lsl.Sample{Stamp: lsl.Seconds(time.Now()), Numbers: []float64{-128, 0, 127}}, []any{-128.0, 0.0, 127.0}
	if format == lsl.String {
		sample.Numbers, sample.Strings = nil, []string{"", "µ\r\n<", fmt.Sprintf("%300d", 1)}
		want = []any{"", sample.Strings[1], sample.Strings[2]}
	}
	outlet.Push(sample)
	if stamp, values := reader.Next(); stamp != sample.Stamp || !slices.Equal(values, want) {
		t.Errorf("%s: liblsl read %v at %v", format, values, stamp)
	}
}

func TestLiblslReadsEveryFormatFromUs(t *testing.T) {
	if !withLiblsl(t) {
		return
	}
	infos := everyFormat()
	_, outlets := serve(t, false, infos...)
	var readers []lsltest.Reader
	for _, info := range infos {
		readers = append(readers, lsltest.Host{}.Read(t, fmt.Sprintf("name='%s' and count(desc/channels/channel)=3", info.Name)))
	}
	for i, reader := range readers {
		if info, correction := reader.Subscribed(); !reflect.DeepEqual(info, infos[i]) || math.Abs(correction) > clockTolerance {
			t.Errorf("liblsl sees %+v, and corrects by %v", info, correction)
		}
		pushTo(t, reader, outlets[i], infos[i].Format)
	}
}

func TestLiblslFindsUsAgainAfterARestart(t *testing.T) {
	if !withLiblsl(t) {
		return
	}
	info := everyFormat()[0]
	server, outlets := serve(t, false, info)
	reader := lsltest.Host{}.Read(t, "type='Test'")
	reader.Subscribed()
	pushTo(t, reader, outlets[0], info.Format)
	server.Close()
	_, outlets = serve(t, false, info)
	for deadline := time.Now().Add(time.Minute); !outlets[0].HasConsumers() && time.Now().Before(deadline); {
		time.Sleep(10 * time.Millisecond)
	}
	pushTo(t, reader, outlets[0], info.Format)
}

func TestOurOutletAndLiblslsOnAMachineWithoutANetwork(t *testing.T) {
	if !withLiblsl(t) {
		return
	}
	netns.IP(t, "route", "delete", "224.0.0.0/4")
	netns.IP(t, "link", "set", "lo", "multicast", "off")
	infos := everyFormat()
	serve(t, false, infos[0])
	lsltest.Host{}.Send(t, lsltest.Stream{Info: infos[1]})
	ours, theirs := lsltest.Host{}.Read(t, "source_id='float32'"), lsltest.Host{}.Read(t, "source_id='double64'")
	ours.Subscribed()
	theirs.Subscribed()
}

func TestAnotherHostWithAnotherClock(t *testing.T) {
	if !withLiblsl(t) {
		return
	}
	remote, infos := lsltest.Remote(t), everyFormat()
	sender := remote.Send(t, lsltest.Stream{Info: infos[0]})
	readFrom(t, sender, resolve(t, true, 1)[0], lsltest.RemoteLead)
	if found, err := lsl.Resolve(t.Context(), false, 300*time.Millisecond); err != nil || len(found) > 0 {
		t.Errorf("a search of this machine found %v, %v", found, err)
	}

	private, _ := serve(t, false, infos[1])
	port := strconv.Itoa(int(resolve(t, false, 1)[0].Data.Port()))
	if conn, err := net.Dial("tcp", net.JoinHostPort(lsltest.LocalAddress, port)); err == nil {
		conn.Close()
		t.Error("an outlet for this machine can be reached from the network")
	}
	private.Close()

	_, outlets := serve(t, true, infos[1])
	reader := remote.Read(t, "source_id='double64'")
	_, correction := reader.Subscribed()
	if t.Logf("liblsl's correction is off by %.0f µs", (correction-lsltest.RemoteLead)*1e6); math.Abs(correction-lsltest.RemoteLead) > clockTolerance {
		t.Errorf("liblsl corrects our stamps by %v", correction)
	}
	pushTo(t, reader, outlets[0], infos[1].Format)
}
