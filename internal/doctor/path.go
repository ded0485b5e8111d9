package doctor

import (
	"bytes"
	"debug/buildinfo"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"

	"skill/internal/protocol"
	"skill/internal/service"
)

// checkPath finds what a bare "skill" would run. It only reads the file: procps's sends signals.
func checkPath() protocol.Check {
	const name = protocol.CheckPath
	first, _ := exec.LookPath("skill") // with an error, it still names one in the current folder
	if first != "" && isOurs(first) {
		return passed(name, "`skill` is "+first)
	}
	self, err := os.Executable()
	if err != nil {
		return unchecked(name, err.Error())
	}
	fix := "call " + service.ShellWord(self) + " by its path"
	if alias, err := exec.LookPath("neuroskill"); err == nil && isOurs(alias) {
		fix = "call it neuroskill"
	}
	switch folder := filepath.Dir(self); {
	case !isOurs(filepath.Join(folder, "skill"+filepath.Ext(self))): // the name was taken there
	case runtime.GOOS == "windows":
		fix += ", or put " + folder + " first on PATH"
	default:
		fix += ", or add this to your shell's profile: export PATH=" + service.ShellWord(folder) + `:"$PATH"`
	}
	switch {
	case first == "":
		return advice(name, "`skill` is not on PATH", fix)
	case isProcps(first):
		return advice(name, "`skill` is procps's "+first+", which sends signals: its `skill sleep` kills every process named sleep", fix)
	}
	return advice(name, "`skill` is another program, "+first, fix)
}

func isOurs(path string) bool {
	build, err := buildinfo.ReadFile(path)
	return err == nil && build.Path == "skill/cmd/skill"
}

func isProcps(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 1<<20)) // it is far smaller
	return bytes.Contains(start, []byte("procps"))
}
