package acquire

import "testing"

func TestACounterUnwrapsLossesAndLatePackets(t *testing.T) {
	counter := Counter{Modulus: 256, Reorder: 4}
	for _, want := range []int64{254, 253, 256, 255, 256, 500, 496, 751, 752} {
		if got := counter.Unwrap(want % 256); got != want {
			t.Fatalf("got %d, want %d", got, want)
		}
	}
}
