package apart_test

import (
	"os"
	"os/exec"
	"testing"

	"skill/internal/testkit"
	"skill/internal/testkit/apart"
)

func TestTheVerdictIsPassedOn(t *testing.T) {
	const variable = "APART_TEST_VERDICT"
	if verdict := os.Getenv(variable); verdict != "" {
		if apart.Enter(t) {
			map[string]func(...any){"PASS": t.Log, "SKIP": t.Skip, "FAIL": t.Fatal}[verdict]("said inside")
		}
		return
	}
	for _, verdict := range []string{"PASS", "SKIP", "FAIL"} {
		run := exec.Command(os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
		run.Env = append(os.Environ(), variable+"="+verdict)
		output, err := run.Output()
		if (err != nil) != (verdict == "FAIL") {
			t.Errorf("%s ended with %v", verdict, err)
		}
		testkit.WantText(t, string(output), "\n--- "+verdict+": "+t.Name(), "said inside")
	}
}
