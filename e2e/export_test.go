package e2e

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"skill/internal/acquire/sim"
	"skill/internal/protocol"
	"skill/internal/testkit"
	"skill/internal/testkit/simkit"
)

func TestExportsFollowTheFileName(t *testing.T) {
	t.Parallel()
	u, _ := newUser(t)
	u.run(0, "import", u.file("rest.edf", simkit.EDF(sim.Options{Seed: 1}, midnight, 34)))
	u.run(0, "label", "=tea", "--start", midnight+6, "--end", midnight+8)
	dir := t.TempDir()
	for name, opening := range map[string]string{
		"a.csv": "timestamp,", "a.txt": "timestamp,", "a.json": "[\n{", "a.ndjson": `{"timestamp"`, "a.PARQUET": "PAR1", "a.edf": "0       ", "a.bdf": "\xffBIOSEMI",
	} {
		u.run(0, "export", "-o", filepath.Join(dir, name))
		if content, _ := os.ReadFile(filepath.Join(dir, name)); !bytes.HasPrefix(content, []byte(opening)) {
			t.Errorf("%s starts with %.20q", name, content)
		}
	}
	chosen := u.run(0, "export", "--metrics", "focus", "--metrics", "hr")
	testkit.WantText(t, chosen.out, "timestamp,focus,hr,sleep_stage,", ",'=tea,")
	testkit.WantText(t, chosen.err, "--metrics=")
	testkit.WantText(t, u.run(2, "export", "--metrics", "relaxaton").err, "did you mean relaxation")
	testkit.WantText(t, u.run(2, "export", "--format", "edf", "--json").out, "name a file with -o")
	testkit.WantText(t, u.run(4, "export", "--table", "markers").err, "no marker")

	// The session's last 4 s are in no epoch, but they are signal.
	path := filepath.Join(dir, "raw.edf")
	reply := ask[protocol.ExportReply](u, 0, "export", "--tz", "America/New_York", "-o", path)
	if s := reply.Signal; s.Start != "2026-03-01T19:00:00-05:00" || s.Samples != 34*256 || s.Labels != 1 || reply.Path != path {
		t.Errorf("%+v, %+v", reply, s)
	}
	if content, _ := os.ReadFile(path); u.run(0, "export", "--tz", "-05:00", "--format", "edf").out != string(content) {
		t.Error("standard output differs from the file")
	}
	other, _ := newUser(t)
	imported := ask[protocol.ImportReply](other, 0, "import", path, "--tz", "America/New_York")
	if imported.Start != midnight || imported.Samples != 34*256 || imported.Markers != 1 || strings.Join(imported.Channels, " ") != "TP9 AF7 AF8 TP10" {
		t.Errorf("%+v", imported)
	}
}
