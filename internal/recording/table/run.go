package table

import "bytes"

// Run is a series of columns whose text mostly repeats from row to row, and is then not split again.
type Run struct {
	from, to int
	text     []byte  // as last seen, with its closing delimiter
	ends     []int32 // within text
	version  int64
}

// Steady declares the columns from one up to, and without, another as a Run. It changes no result, only
// the speed. It gives nil, and declares nothing, unless there are such columns and they follow all earlier runs.
func (t *Table) Steady(from, to int) *Run {
	runs := t.cells.runs
	if from < 0 || to <= from || len(runs) > 0 && from < runs[len(runs)-1].to {
		return nil
	}
	run := &Run{from: from, to: to}
	t.cells.runs = append(runs, run)
	return run
}

// Version is the same for two rows only if the run's cells are. It is never 0 on a row.
func (r *Run) Version() int64 { return r.version }

func (r *Run) forget() { r.text, r.ends, r.version = r.text[:0], r.ends[:0], r.version+1 }

// split adds the ends of the run's cells to those before it.
func (r *Run) split(c *cells, delimiter byte) {
	if len(c.ends) < r.from {
		r.forget()
		return
	}
	start := c.start(r.from)
	if len(r.text) > 0 && bytes.HasPrefix(c.line[start:], r.text) {
		c.ends = c.ends[:r.to]
		ends := c.ends[r.from:][:len(r.ends)]
		for i, end := range r.ends {
			ends[i] = start + end
		}
		return
	}
	r.forget()
	if c.find(delimiter, r.to); len(c.ends) < r.to {
		return
	}
	r.text = append(r.text, c.line[start:c.start(r.to)]...)
	for _, end := range c.ends[r.from:] {
		r.ends = append(r.ends, end-start)
	}
}
