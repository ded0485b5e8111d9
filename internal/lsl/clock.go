package lsl

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"time"
)

var origin, originSeconds = steadyClock()

// Seconds gives a recent time on the clock that this process's outlets use.
// On Linux that is liblsl's local_clock; elsewhere inlets must correct for it.
func Seconds(at time.Time) float64 {
	now := time.Now() // by way of now, since the wall clock may have stepped since origin
	return originSeconds + (now.Sub(origin) + at.Sub(now)).Seconds()
}

func now() float64 { return Seconds(time.Now()) }

// measureOffset gives how far an outlet's clock is ahead of ours, by the probe that came back soonest.
func measureOffset(ctx context.Context, service netip.AddrPort) (float64, error) {
	const probes, patience = 8, time.Second
	// Not a connected socket: a host with several addresses may answer from another.
	conn, err := listenUDP(bindAddress(!service.Addr().IsLoopback(), 0))
	if err != nil {
		return 0, err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()

	offset, shortest := 0.0, math.Inf(1)
	reply := make([]byte, 256)
	for wave, end := 0, time.Now().Add(patience); wave < probes && time.Now().Before(end); wave++ {
		_ = conn.SetReadDeadline(time.Now().Add(patience / 4))
		if _, err := conn.WriteToUDPAddrPort(fmt.Appendf(nil, "LSL:timedata\r\n%d %.9f\r\n", wave, now()), service); err != nil {
			return 0, err
		}
		size, err := conn.Read(reply)
		if err != nil {
			continue
		}
		if measured, roundTrip := parseTimeReply(string(reply[:size]), now()); roundTrip < shortest {
			offset, shortest = measured, roundTrip
		}
	}
	if math.IsInf(shortest, 1) {
		return 0, errors.New("the outlet does not answer clock probes")
	}
	return offset, nil
}

// parseTimeReply gives an infinite round trip for a reply that makes no sense.
func parseTimeReply(reply string, returned float64) (offset, roundTrip float64) {
	const rounding = 1e-3
	var wave int
	var sent, received, replied float64
	_, err := fmt.Sscan(reply, &wave, &sent, &received, &replied)
	offset, roundTrip = (received-sent+replied-returned)/2, returned-sent-(replied-received)
	if err != nil || !(roundTrip > -rounding && math.Abs(offset) < math.MaxFloat32) {
		return 0, math.Inf(1)
	}
	return offset, roundTrip
}

// answerTimeProbe gives nil for a probe that makes no sense.
func answerTimeProbe(probe string, received float64) []byte {
	var wave int
	var sent float64
	if _, err := fmt.Sscan(probe, &wave, &sent); err != nil {
		return nil
	}
	return fmt.Appendf(nil, " %d %g %.9f %.9f", wave, sent, received, now())
}
