package testkit

import (
	"fmt"
	"time"
)

// MuseCSV writes a muselsl file of TP9, AF7, AF8 and TP10 at 256 Hz, from four
// slices of µV. markers maps a sample to its marker, and may be nil. Rows for
// which dropped, if not nil, reports true are left out, as in a dropout.
func MuseCSV(start time.Time, samples [][]float32, markers map[int]int, dropped func(sample int) bool) []byte {
	out := []byte("timestamps,TP9,AF7,AF8,TP10,Right AUX,Marker0\n")
	for i := range samples[0] {
		if dropped != nil && dropped(i) {
			continue
		}
		out = fmt.Appendf(out, "%.3f,%.3f,%.3f,%.3f,%.3f,0.000,%d\n", float64(start.UnixMicro())/1e6+float64(i)/256,
			samples[0][i], samples[1][i], samples[2][i], samples[3][i], markers[i])
	}
	return out
}
