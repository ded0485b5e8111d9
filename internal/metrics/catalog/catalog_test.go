package catalog

import (
	"math"
	"regexp"
	"testing"
)

func TestEveryRowIsWholeAndSafeAsAColumn(t *testing.T) {
	column := regexp.MustCompile(`^[a-z][a-z0-9_]*$`)
	for id, m := range All() {
		if found, _ := Find(m.Name); found != id || !column.MatchString(m.Name) {
			t.Errorf("the name %q is taken twice, or is no plain word", m.Name)
		}
		if m.Group == "" || m.Unit == "" || m.Better == "" || m.Formula == "" || m.Source == "" || m.Min >= m.Max {
			t.Errorf("incomplete: %+v", m)
		}
	}
}

func TestWhatIsNoNumberIsAbsent(t *testing.T) {
	for _, number := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		var values Values
		values.Set(HR, 60)
		if values.Set(HR, number); values != (Values{}) {
			t.Errorf("%v left a value", number)
		}
	}
}
