package storage

import (
	"context"
	"database/sql"
	"encoding/binary"
	"fmt"
	"strings"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/sleep"
	"skill/internal/storage/rawcodec"
)

// badRows gathers the rows of a file that are wrong in one way.
type badRows struct {
	count int
	span  Span
}

func (b *badRows) add(key Key) {
	if b.count++; b.count == 1 {
		b.span = Span{key, key}
	}
	b.span = Span{min(b.span.First, key), max(b.span.Last, key)}
}

func (b badRows) fixByDeleting() string {
	return fmt.Sprintf("run `skill delete --start %d --end %d --keep-labels`, which takes all that lies between; then %s",
		b.span.First/1000, b.span.Last/1000, fixByRestoring)
}

// rowRule is a condition that only a faulty row meets.
type rowRule struct {
	table              table
	condition, problem string
	// deletable says that a deletion would reach the rows.
	deletable bool
}

func rowRules(day Day) []rowRule {
	var epoch sleep.Epoch
	notNumbers := make([]string, len(catalog.Every))
	for i, column := range metricColumns(catalog.Every) {
		notNumbers[i] = "typeof(" + column + ") NOT IN ('real', 'null')"
	}
	rules := []rowRule{
		{epochTable, fmt.Sprintf("length(embedding) != %d", floatBytes*eeg.EmbeddingDim), "have an embedding of the wrong size", true},
		{epochTable, fmt.Sprintf(`length(channels) NOT IN (0, %d * (SELECT json_array_length(streams, '$.eeg.channels') FROM recordings WHERE id = recording_id))`,
			channelBytes), "have channel readings of the wrong size", true},
		{epochTable, strings.Join(notNumbers, " OR "), "have a metric that is no number", true},
		// An epoch whose millisecond was taken may have moved just past midnight.
		{epochTable, fmt.Sprintf("time_ms NOT BETWEEN %d AND %d", day.Span().First, day.Span().Last+1000), "belong to another day", false},
		{sleepTable, fmt.Sprintf("measures = '%s' AND (length(features) != %d OR length(spectrum) != %d OR length(background) != %d OR length(candidates) %% %d != 0)",
			sleep.MeasuresID, binary.Size(epoch.Features), binary.Size(epoch.Spectrum), binary.Size(epoch.Findings.Background), binary.Size(sleep.Candidate{})),
			"have measures of the wrong size", true},
	}
	for _, t := range rowTables {
		rules = append(rules, rowRule{t, "recording_id NOT IN (SELECT id FROM recordings)", "belong to no recording", false})
	}
	return rules
}

func checkRows(ctx context.Context, db *sql.DB, day Day, path string, audit *Audit) error {
	report := func(t table, bad badRows, problem, fix string) {
		if bad.count > 0 {
			audit.Faults = append(audit.Faults, Fault{path, fmt.Sprintf("rows of %s %s: %d", t.name, problem, bad.count), fix})
		}
	}
	var epochs int
	if err := db.QueryRowContext(ctx, "SELECT count(*) FROM epochs").Scan(&epochs); err != nil {
		return err
	}
	audit.Epochs += epochs
	undecodable, err := checkRaw(ctx, db, audit)
	if err != nil {
		return err
	}
	report(rawTable, undecodable, "do not decode to their samples", undecodable.fixByDeleting())
	for _, rule := range rowRules(day) {
		var bad badRows
		err := db.QueryRowContext(ctx, "SELECT count(*), coalesce(min(time_ms), 0), coalesce(max(time_ms), 0) FROM "+rule.table.name+" WHERE "+rule.condition).
			Scan(&bad.count, &bad.span.First, &bad.span.Last)
		if err != nil {
			return err
		}
		if rule.deletable {
			report(rule.table, bad, rule.problem, bad.fixByDeleting())
		} else {
			report(rule.table, bad, rule.problem, fixByReplacing)
		}
	}
	return nil
}

func checkRaw(ctx context.Context, db *sql.DB, audit *Audit) (bad badRows, err error) {
	if _, err := readRecordings(db); err != nil {
		return bad, err
	}
	err = eachRow(ctx, db, func(rows *sql.Rows) error {
		var key Key
		var count, channels int
		var codec string
		var data []byte
		if err := rows.Scan(&key, &count, &channels, &codec, &data); err != nil {
			return err
		}
		audit.RawChunks++
		if decoded, err := rawcodec.Decode(data); err != nil || codec != rawcodec.Name || len(decoded) != channels || len(decoded[0]) != count {
			bad.add(key)
		}
		return nil
	}, `SELECT time_ms + skew_us / 1000, sample_count, coalesce(json_array_length(streams, '$.' || stream || '.channels'), 0), codec, data
		FROM raw JOIN recordings ON id = recording_id`)
	return bad, err
}
