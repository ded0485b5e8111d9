package acquire

// Counter unwraps a device's packet counter, which runs from 0 to Modulus-1.
type Counter struct {
	Modulus int64
	// Reorder is how many packets late one may come. A value further behind is taken to be ahead, after a loss.
	Reorder int64

	newest  int64
	started bool
}

// Unwrap gives the packet's number in a count that never wraps, and that starts at the first value.
func (c *Counter) Unwrap(value int64) int64 {
	if !c.started {
		c.newest, c.started = value, true
	}
	oldest := c.newest - c.Reorder
	number := oldest + ((value-oldest)%c.Modulus+c.Modulus)%c.Modulus
	c.newest = max(c.newest, number)
	return number
}
