package home

import (
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestABareEnvironmentFindsTheAccountsFolders(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("has no HOME")
	}
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", Variable} {
		t.Setenv(name, "")
	}
	account, err := AccountDir()
	if err != nil {
		t.Skipf("the system has no record of this user: %v", err)
	}
	found, err := Find("")
	if err != nil || found != (Home{Dir: filepath.Join(account, ".skilld")}) {
		t.Fatalf("found %+v (%v)", found, err)
	}
	if token, err := found.TokenPath(); err != nil || !strings.HasPrefix(token, account) {
		t.Errorf("the token is at %q (%v)", token, err)
	}
}
