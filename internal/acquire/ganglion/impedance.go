package ganglion

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"strconv"
	"time"
)

const (
	firstImpedanceID = 201
	// impedanceTime allows for several rounds of the board's test.
	impedanceTime = 15 * time.Second
)

// MeasureImpedance implements acquire.ImpedanceMeter.
func (d *driver) MeasureImpedance(ctx context.Context) ([]float64, error) {
	conn, found, err := d.dialer.Dial(ctx)
	if err != nil {
		return nil, err
	}
	defer part(conn, stopImpedance) //nolint:errcheck // the board also stops when it is disconnected
	if err = conn.Subscribe(ctx, notifyUUID); err == nil {
		err = send(ctx, conn, stopStream, startImpedance)
	}
	test, cancel := context.WithTimeout(ctx, impedanceTime)
	defer cancel()
	ohms := []float64{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
	reported := map[int]bool{}
	for err == nil && len(reported) < channels {
		n, failure := receive(test, conn)
		if channel, value, ok := parseImpedance(n.Value); ok {
			ohms[channel], reported[channel] = value, true
		}
		err = failure
	}
	if timedOut := test.Err() != nil && ctx.Err() == nil; err != nil && (!timedOut || len(reported) == 0) {
		return nil, fmt.Errorf("measuring the electrodes of %s: %w; switch it off and on", found.Name, err)
	}
	return ohms, nil
}

// parseImpedance reads a channel's kilohms, as digits and a Z. The board sends no digits for a result below 1.
func parseImpedance(value []byte) (channel int, ohms float64, ok bool) {
	if len(value) == 0 || value[0] < firstImpedanceID || value[0] >= firstImpedanceID+channels {
		return 0, 0, false
	}
	channel = int(value[0] - firstImpedanceID)
	digits, _, ended := bytes.Cut(value[1:], []byte("Z"))
	if len(digits) == 0 {
		return channel, math.NaN(), ended
	}
	kilohms, err := strconv.ParseUint(string(digits), 10, 32)
	return channel, 1000 * float64(kilohms), ended && err == nil
}
