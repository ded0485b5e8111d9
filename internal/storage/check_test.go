package storage_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
)

func TestCheckNamesEachDamageAndItsFixWorks(t *testing.T) {
	if testing.Short() {
		t.Skip("builds an archive for each damage")
	}
	const day = "embeddings/20260302.sqlite"
	original := archivekit.Open(t, t.TempDir())
	importRamp(t, original, midnight-30, 90)
	addLabel(t, original, "note", midnight, midnight)
	want, backup := holdingsOf(t, original), backUp(t, original)

	statement := func(text string) func(string) { return func(path string) { execute(t, path, text) } }
	overwrite := func(offset int64) func(string) {
		return func(path string) {
			file, err := os.OpenFile(path, os.O_WRONLY, 0)
			testkit.Check(t, err)
			defer file.Close()
			_, err = file.WriteAt(bytes.Repeat([]byte{0xa5}, 4096), offset)
			testkit.Check(t, err)
		}
	}
	for _, damage := range []struct {
		file    string
		do      func(path string)
		problem string
	}{
		{day, overwrite(0), "cannot be read"},
		{day, overwrite(3 * 4096), "cannot be read"},
		{day, func(path string) { testkit.Check(t, os.Truncate(path, 0)) }, "it is empty"},
		{day, func(path string) { testkit.Check(t, os.Remove(path)) }, "it is missing"},
		{day, statement("UPDATE raw SET data = substr(data, 1, 20) WHERE first_sample = 4000"), "rows of raw do not decode to their samples: 1"},
		{day, statement("UPDATE raw SET sample_count = 7 WHERE first_sample = 4000"), "do not decode"},
		{day, statement("UPDATE epochs SET embedding = x'00' WHERE first_sample > 7000"), "embedding of the wrong size: 3"},
		{day, statement("UPDATE epochs SET channels = x'00' WHERE first_sample = 4000"), "channel readings"},
		{day, statement("UPDATE epochs SET focus = 'high' WHERE first_sample = 4000"), "no number"},
		{day, statement("UPDATE epochs SET time_ms = 5 WHERE first_sample = 4000"), "another day"},
		{day, statement("UPDATE sleep_epochs SET spectrum = x'00'"), "measures of the wrong size: 2"},
		{day, statement("UPDATE markers SET recording_id = 1"), "rows of markers belong to no recording"},
		{day, statement("UPDATE recordings SET streams = '{'"), "the streams of recording"},
		{"labels.sqlite", statement("UPDATE labels SET label_end = 0"), "label 1"},
	} {
		dir := t.TempDir()
		archive, path := archivekit.Open(t, dir), filepath.Join(dir, damage.file)
		restore(t, archive, backup)
		damage.do(path)
		before := folderBytes(t, dir)
		audit, err := archive.Check(t.Context())
		if err != nil || len(audit.Faults) != 1 || audit.Faults[0].File != path || !strings.Contains(audit.Faults[0].Problem, damage.problem) {
			t.Errorf("for %q it found %+v (%v)", damage.problem, audit.Faults, err)
			continue
		}
		if !bytes.Equal(before, folderBytes(t, dir)) || len(archive.Warnings()) > 0 {
			t.Errorf("checking for %q changed the archive", damage.problem)
		}

		var first, last int64
		fix := audit.Faults[0].Fix
		if _, err := fmt.Sscanf(fix, "run `skill delete --start %d --end %d", &first, &last); err == nil {
			_, err := archive.Delete(t.Context(), storage.Selection{Span: storage.Seconds(first, last), KeepLabels: true})
			testkit.Check(t, err)
		} else if strings.Contains(fix, "label delete 1") {
			_, err := archive.DeleteLabel(t.Context(), 1)
			testkit.Check(t, err)
		} else if strings.Contains(fix, "move the file") {
			testkit.Check(t, os.Remove(path))
			archive = archivekit.Open(t, dir)
		}
		restore(t, archive, backup)
		wantHealthy(t, archive)
		wantHoldings(t, archive, want)
	}
}
