package custody

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"skill/internal/atomicfile"
	"skill/internal/protocol"
	"skill/internal/storage"
)

const (
	day = 24 * time.Hour
	// maxLeap is the most that the clock may have moved on since it was last believed.
	maxLeap      = 90 * day
	stateVersion = 1
)

// Retention expires raw samples. It is safe for concurrent use.
type Retention struct {
	Archive *storage.Archive
	// Days gives the preference; 0 keeps them for ever.
	Days func() int
	// State is the file that remembers the clock. Until there is one, the age of Preferences stands in.
	State, Preferences string
	Log                *slog.Logger

	mu      sync.Mutex
	lastRun time.Time
	problem string
}

type retentionState struct {
	Version  int   `json:"version"`
	Believed int64 `json:"clock_believed_utc"`
}

// Run expires raw samples now and then daily, until the context ends.
func (r *Retention) Run(ctx context.Context) {
	// A timer stands still while the machine sleeps, so the wall clock says when a day is over.
	ticker := time.NewTicker(time.Hour)
	defer ticker.Stop()
	for {
		r.mu.Lock()
		now := time.Now().Round(0)
		due := now.Sub(r.lastRun).Abs() >= day
		r.mu.Unlock()
		if due {
			r.Expire(ctx, now)
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

// Expire deletes the raw samples that are too old at that time, unless the clock is in doubt.
func (r *Retention) Expire(ctx context.Context, now time.Time) {
	days, problem := r.Days(), ""
	if days > 0 {
		if err := r.expire(ctx, now, days); err != nil && ctx.Err() == nil {
			problem = "old raw samples are not being deleted: " + err.Error()
			r.Log.Warn(problem)
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.lastRun, r.problem = now, problem
}

func (r *Retention) expire(ctx context.Context, now time.Time, days int) error {
	believed, err := r.believed()
	if err != nil {
		return fmt.Errorf("%w: %s", err, confirmAdvice(days))
	}
	if now.After(believed.Add(maxLeap)) {
		return fmt.Errorf("the clock has gone from %s to %s. If that is right, %s", believed.Format(time.DateOnly), now.Format(time.DateOnly), confirmAdvice(days))
	}
	var unsaved error // on a full disk, expiring is what makes room
	if now.After(believed) {
		unsaved = r.believe(now)
	}
	rows, err := r.Archive.ExpireRaw(ctx, RawSince(now, days))
	if rows > 0 {
		r.Log.Info("deleted old raw samples", "rows", rows, "before", RawSince(now, days).Format(time.DateTime))
	}
	if unsaved != nil {
		r.Log.Warn("cannot note the time of the last expiry", "error", unsaved)
	}
	return err
}

func confirmAdvice(days int) string {
	return fmt.Sprintf("run `skill config set raw_retention_days %d`", days)
}

// RawSince gives the time before which raw samples expire, which is zero if they are kept for ever.
func RawSince(now time.Time, days int) time.Time {
	if days == 0 {
		return time.Time{}
	}
	return now.Add(-time.Duration(days) * day)
}

func (r *Retention) believed() (time.Time, error) {
	var state retentionState
	if text, err := os.ReadFile(r.State); err == nil {
		if json.Unmarshal(text, &state) != nil || state.Version != stateVersion {
			return time.Time{}, fmt.Errorf("%s is damaged, or from a newer version of skilld", r.State)
		}
		return time.Unix(state.Believed, 0), nil
	}
	info, err := os.Stat(r.Preferences)
	if err != nil {
		return time.Time{}, err
	}
	return info.ModTime(), nil
}

func (r *Retention) believe(now time.Time) error {
	text, _ := json.Marshal(retentionState{stateVersion, now.Unix()}) // numbers always encode
	return atomicfile.WriteBytes(r.State, text)
}

// Chosen is told that the user has just set the preference, which vouches for the clock. It gives
// notes for them. Nothing expires for a day, or until a restart, so that a slip can be put right.
func (r *Retention) Chosen(now time.Time) []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.lastRun, r.problem = now.Round(0), ""
	days := r.Days()
	if days == 0 {
		return nil
	}
	notes := []string{fmt.Sprintf("raw samples from before %s will be deleted for good, at the next start or in a day; epochs and sleep stay",
		RawSince(now, days).Format("2006-01-02 15:04"))}
	if err := r.believe(now); err != nil {
		notes = append(notes, err.Error())
	}
	return notes
}

// Warnings says why raw samples are not expiring.
func (r *Retention) Warnings() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.problem == "" {
		return nil
	}
	return []string{r.problem}
}

// WarnOfImport adds a warning to each of an import's recordings whose raw samples are due to expire.
func (r *Retention) WarnOfImport(reply *protocol.ImportReply) {
	if !reply.AlreadyImported {
		reply.Warnings = append(reply.Warnings, r.warnOfAge(reply.Start.Time())...)
	}
	for i := range reply.More {
		r.WarnOfImport(&reply.More[i])
	}
}

// warnOfAge warns if raw samples from that time, which were just stored, are due to expire.
func (r *Retention) warnOfAge(start time.Time) []string {
	if days := r.Days(); start.Before(RawSince(time.Now(), days)) {
		return []string{fmt.Sprintf("raw_retention_days is %d, so raw samples this old are deleted within a day; epochs and sleep stay. Keep the file", days)}
	}
	return nil
}
