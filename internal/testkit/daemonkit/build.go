package daemonkit

import (
	"cmp"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/gofrs/flock"

	"skill/internal/testkit"
)

// sharedVariable names the folder in which a package's tests, and the processes that they run in, share one build.
const sharedVariable = "SKILL_TEST_BUILD"

// ShareBuild runs a package's tests from its TestMain, so that Build links the programs only once.
func ShareBuild(m *testing.M) {
	if os.Getenv(sharedVariable) == "" {
		dir, err := os.MkdirTemp("", "skill-build")
		if err == nil {
			err = os.Setenv(sharedVariable, dir)
		}
		if err != nil {
			log.Fatal(err)
		}
		defer os.RemoveAll(dir)
	}
	m.Run()
}

// Build compiles both programs as they ship, and gives a folder of the test's own that holds them.
func Build(tb testing.TB) string {
	tb.Helper()
	own, shared := tb.TempDir(), cmp.Or(os.Getenv(sharedVariable), tb.TempDir())
	lock := flock.New(filepath.Join(shared, "lock"))
	testkit.Check(tb, lock.Lock())
	defer lock.Close()
	bin := filepath.Join(shared, "bin")
	if built, _ := os.ReadDir(bin); len(built) < 2 {
		build := exec.Command("go", "build", "-o", bin+string(filepath.Separator), "./cmd/...")
		build.Dir, build.Env = testkit.RepoPath(), append(os.Environ(), "CGO_ENABLED=0")
		if output, err := build.CombinedOutput(); err != nil {
			tb.Fatalf("%v: %s", err, output)
		}
	}
	programs, err := os.ReadDir(bin)
	testkit.Check(tb, err)
	for _, program := range programs {
		testkit.Check(tb, os.Link(filepath.Join(bin, program.Name()), filepath.Join(own, program.Name())))
	}
	return own
}
