package dates

import (
	"testing"
	"time"
)

func TestTheDayAfterOneThatReadsAlikeBothWays(t *testing.T) {
	for _, next := range []string{"03/04/2021", "04/03/2021", "3/4/21"} {
		var c Column
		c.Read("03/03/2021")
		if date, ok := c.Read(next); !ok || date.Format(time.DateOnly) != "2021-03-04" {
			t.Errorf("%s is read as %v", next, date)
		}
	}
}
