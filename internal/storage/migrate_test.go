package storage

import (
	"path/filepath"
	"testing"

	"skill/internal/testkit"
)

func TestMigrationsRunOnceAndWhole(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file.sqlite")
	const create, double = "CREATE TABLE numbers (n); INSERT INTO numbers VALUES (21)", "UPDATE numbers SET n = 2 * n"
	for _, step := range []struct {
		migrations      []string
		fails           bool
		version, number int
	}{
		{[]string{create}, false, 1, 21},
		{[]string{create, double + "; SELECT nonsense"}, true, 1, 21},
		{[]string{create, double}, false, 2, 42},
		{[]string{create, double}, false, 2, 42},
		{[]string{create}, true, 2, 42},
	} {
		db, err := format{7, step.migrations}.open(path)
		if (err != nil) != step.fails {
			t.Fatalf("%q: %v", step.migrations, err)
		}
		if err != nil {
			db, err = connect(path)
			testkit.Check(t, err)
		}
		var version, number int
		testkit.Check(t, db.QueryRow("SELECT user_version, n FROM pragma_user_version, numbers").Scan(&version, &number))
		if version != step.version || number != step.number {
			t.Errorf("%q left version %d and %d", step.migrations, version, number)
		}
		testkit.Check(t, db.Close())
	}
}
