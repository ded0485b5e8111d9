package rows

import "math"

// counter finds losses in a device's numbers for its samples or packets. Boards and their programs count
// in many ways (by ones or twos; a number for 1, 2 or 12 rows; from 0 or 100), so it learns the way from the file.
type counter struct {
	step float64
	rows float64 // that share a number
	// low and high are the ends of the cycle, as far as regular steps have shown them.
	low, high float64
	last      float64
}

// learnCounter gives nil if the numbers are too irregular to tell of losses.
func learnCounter(numbers []float64) *counter {
	const regularShare, maxStep, maxRows = 0.7, 2, 16
	steps, runs := map[float64]int{}, map[float64]int{}
	changes, run := 0, 1.0
	for i := 1; i < len(numbers); i++ {
		if numbers[i] == numbers[i-1] {
			run++
			continue
		}
		steps[numbers[i]-numbers[i-1]]++
		runs[run]++
		changes, run = changes+1, 1
	}
	usual := func(counts map[float64]int, limit float64) float64 {
		for value := 1.0; value <= limit; value++ {
			if float64(counts[value]) > regularShare*float64(changes) {
				return value
			}
		}
		return 0
	}
	c := &counter{step: usual(steps, maxStep), rows: usual(runs, maxRows), low: math.Inf(1), high: math.Inf(-1), last: math.NaN()}
	if c.step == 0 || c.rows == 0 {
		return nil
	}
	for _, number := range numbers {
		c.lostBefore(number)
	}
	c.last = math.NaN()
	return c
}

// lostBefore takes the next row's number, and gives the rows that it shows to be missing.
func (c *counter) lostBefore(number float64) float64 {
	last := c.last
	c.last = number
	advance := number - last
	if advance == c.step {
		c.low, c.high = min(c.low, last), max(c.high, number)
	}
	if !(min(last, number) >= c.low && max(last, number) <= c.high) && !c.jumpsOn(last, number) {
		return 0
	}
	if advance < 0 {
		advance += c.high - c.low + c.step
	}
	return max(0, math.Floor(advance/c.step)-1) * c.rows
}

// jumpsOn reports a loss from the highest number so far, in a cycle too long to have been seen whole.
func (c *counter) jumpsOn(last, number float64) bool {
	const longCycle = 1 << 16
	return last >= c.low && number > last && number < longCycle && c.rows > 2
}
