package bench

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"skill/internal/client"
	"skill/internal/home"
	"skill/internal/protocol"
	"skill/internal/testkit"
	"skill/internal/testkit/daemonkit"
)

// BenchmarkStreaming watches a real skilld record the simulator for a minute
// an iteration, through one WebSocket client on its TCP port.
//
// Latency runs from the instant that a block's last sample is due, which is the
// event's timestamp, to the event's arrival. It includes the source's wake-up
// and every metric. The processor time includes the simulator's.
func BenchmarkStreaming(b *testing.B) {
	const eventsPerMinute = 4 * 60
	dir := b.TempDir()
	daemon := daemonkit.Spawn(b, daemonkit.Build(b), dir, "sim")
	status, err := daemon.Client.Status(b.Context())
	testkit.Check(b, err)
	overTCP, err := client.Connect(b.Context(), home.Home{Dir: dir, Chosen: true}, status.Value.Daemon.Port)
	testkit.Check(b, err)
	stream, err := overTCP.Listen(b.Context())
	testkit.Check(b, err)
	defer stream.Close()
	// The heart metrics cost most once their minute of pulse is full.
	for range eventsPerMinute {
		nextLatency(b, stream)
	}

	var millis []float64
	began, spentBefore := time.Now(), processorSeconds(b, daemon.Process.Pid)
	for b.Loop() {
		for range eventsPerMinute {
			millis = append(millis, nextLatency(b, stream))
		}
	}
	slices.Sort(millis)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(millis[len(millis)/2], "ms-p50")
	b.ReportMetric(millis[len(millis)*95/100], "ms-p95")
	b.ReportMetric(100*(processorSeconds(b, daemon.Process.Pid)-spentBefore)/time.Since(began).Seconds(), "%core")
	b.ReportMetric(procField(b, daemon.Process.Pid, "status", "VmHWM:", 0)/1024, "MiB-peak")
}

func nextLatency(b *testing.B, stream *client.EventStream) (millis float64) {
	for {
		event, err := stream.Next()
		arrived := time.Now()
		testkit.Check(b, err)
		if event.Event == protocol.EventBands {
			var frame struct{ Payload struct{ Timestamp float64 } }
			testkit.Check(b, json.Unmarshal(event.JSON, &frame))
			return float64(arrived.UnixMicro())/1000 - 1000*frame.Payload.Timestamp
		}
	}
}

func processorSeconds(b *testing.B, pid int) float64 {
	const userField, systemField, ticksPerSecond = 11, 12, 100
	return (procField(b, pid, "stat", ")", userField) + procField(b, pid, "stat", ")", systemField)) / ticksPerSecond
}

// procField reads the nth number after a mark in one of a process's files in /proc.
func procField(b *testing.B, pid int, file, mark string, nth int) float64 {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", pid, file))
	testkit.Check(b, err)
	_, rest, _ := strings.Cut(string(text), mark)
	number, err := strconv.ParseFloat(strings.Fields(rest)[nth], 64)
	testkit.Check(b, err)
	return number
}
