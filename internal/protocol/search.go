package protocol

import (
	"encoding/json"
)

// SearchParams asks for the moments most like each epoch of a range.
type SearchParams struct {
	Range
	K  *int `json:"k,omitempty" doc:"neighbours for each epoch: 1-100, default 10"`
	Ef int  `json:"ef,omitempty" doc:"breadth of the index search, up to 10000; 0 lets the index choose"`
}

// SearchReply answers a search.
type SearchReply struct {
	Result SearchResult `json:"result"`
}

// SearchResult holds the neighbours of each epoch, and a summary of them all.
type SearchResult struct {
	Range
	K            int            `json:"k"`
	Ef           int            `json:"ef"`
	QueryCount   int            `json:"query_count"`
	SearchedDays []string       `json:"searched_days"`
	Results      []QueryResult  `json:"results"`
	Analysis     SearchAnalysis `json:"analysis"`
	// Simulated says that some of the queries' signal is.
	Simulated bool `json:"simulated"`
}

// Moment is an epoch's time in the two forms that search gives.
type Moment struct {
	// Compact is the integer YYYYMMDDhhmmss, in UTC.
	Compact int64   `json:"timestamp"`
	Unix    Seconds `json:"timestamp_unix"`
}

// QueryResult holds one epoch's neighbours, nearest first.
type QueryResult struct {
	Moment
	Neighbors []Neighbor `json:"neighbors"`
}

// Neighbor is a stored epoch near a query.
type Neighbor struct {
	ID int64 `json:"hnsw_id"`
	Moment
	Distance   float64     `json:"distance"`
	Date       string      `json:"date"`
	DeviceID   string      `json:"device_id"`
	DeviceName string      `json:"device_name"`
	Simulated  bool        `json:"simulated"`
	Labels     []LabelSpan `json:"labels"`
	// Metrics holds the headline metrics only, and is left out of very large replies.
	Metrics Metrics `json:"metrics,omitempty"`
}

// SearchAnalysis sums up all the neighbours.
type SearchAnalysis struct {
	DistanceStats   *Stats         `json:"distance_stats"`
	ByHour          map[string]int `json:"temporal_distribution"`
	TopDays         []DayCount     `json:"top_days"`
	TimeSpanHours   float64        `json:"time_span_hours"`
	TotalNeighbors  int            `json:"total_neighbors"`
	NeighborMetrics Metrics        `json:"neighbor_metrics"`
}

// DayCount is the JSON pair [day, count].
type DayCount struct {
	Day   string
	Count int
}

// MarshalJSON writes the pair.
func (d DayCount) MarshalJSON() ([]byte, error) { return json.Marshal([2]any{d.Day, d.Count}) }

// UnmarshalJSON reads the pair.
func (d *DayCount) UnmarshalJSON(text []byte) error {
	return json.Unmarshal(text, &[2]any{&d.Day, &d.Count})
}
