package catalog

// Mean averages each metric over the epochs that measured it. The zero Mean is empty.
type Mean struct {
	sum   [Count]float64
	count [Count]int
}

// Add takes in one epoch.
func (m *Mean) Add(values *Values) {
	for id, number := range values.All() {
		m.sum[id] += number
		m.count[id]++
	}
}

// Merge takes in all the epochs of another Mean.
func (m *Mean) Merge(other *Mean) {
	for id := range Count {
		m.sum[id] += other.sum[id]
		m.count[id] += other.count[id]
	}
}

// Count gives the number of epochs that measured a metric.
func (m *Mean) Count(id ID) int { return m.count[id] }

// Values gives the means; a metric that no epoch measured is absent.
func (m *Mean) Values() Values {
	var values Values
	for id := range Count {
		values.Set(id, m.sum[id]/float64(m.count[id]))
	}
	return values
}
