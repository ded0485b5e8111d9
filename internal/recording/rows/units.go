package rows

import (
	"fmt"
	"math"
	"slices"
)

// CheckMicrovolts refuses channels without a unit that change from row to row by less than EEG in µV does, or by over most.
func (p Preview) CheckMicrovolts(channels []Channel, most float64) error {
	const least = 0.1
	var steps []float64
	for _, channel := range channels {
		values := p.Column(channel.Column)
		for i := 1; i < len(values); i++ {
			if step := math.Abs(values[i] - values[i-1]); step > 0 {
				steps = append(steps, step)
			}
		}
	}
	if len(steps) == 0 {
		return nil
	}
	slices.Sort(steps)
	if step := steps[len(steps)/2]; step < least || step > most {
		return fmt.Errorf("it states no unit, and its values, which change by about %.2g a sample, do not look like µV: give --unit V, mV, uV or nV", step)
	}
	return nil
}

// ChooseTimeUnit takes bare numbers for seconds, unless the user's rate shows a smaller unit.
func (p *Plan) ChooseTimeUnit(given float64) {
	if p.Time == None || p.TimeUnit != 0 || given == 0 {
		return
	}
	if stamps := p.Column(p.Time); len(stamps) > 1 {
		span := stamps[len(stamps)-1] - stamps[0]
		p.TimeUnit = Nearest([]float64{1, 1e-3, 1e-6, 1e-9}, float64(len(stamps))/given/span)[0]
	}
}
