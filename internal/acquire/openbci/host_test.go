package openbci

import (
	"errors"
	"strings"
	"testing"

	"skill/internal/acquire"
	"skill/internal/testkit"
)

func TestResolve(t *testing.T) {
	for host, want := range map[string]string{"127.0.0.1": "127.0.0.1:80", "127.0.0.2:8080": "127.0.0.2:8080"} {
		if got, err := Resolve(t.Context(), host, 80); err != nil || got.String() != want {
			t.Errorf("%s is %v (%v), want %s", host, got, err, want)
		}
	}
	for host, phrase := range map[string]string{
		"": "no host is named", ":80": "is not a host", "http://127.0.0.1": "is not a host", "127.0.0.1/all": "is not a host",
		"me@127.0.0.1": "is not a host", "[::1]:80": "IPv4", "127.0.0.1:": "is not a host", "a\x1b[2J": `a\x1b[2J`,
		"127.0.0.1:0": "1-65535", "127.0.0.1:65536": "1-65535",
		"0.0.0.0": "one device", "224.0.0.1": "one device", "255.255.255.255": "one device",
	} {
		_, err := Resolve(t.Context(), host, 80)
		if testkit.WantError(t, err, phrase); errors.Is(err, acquire.ErrNotFound) {
			t.Errorf("%q would be waited for", host)
		}
	}
}

func TestPrintable(t *testing.T) {
	if got := Printable(" a\x1b[2J\u202eb\xff\r\n"); got != "a[2Jb" {
		t.Errorf("got %q", got)
	}
	if got := Printable(strings.Repeat("x", 1000)); len(got) != 80 {
		t.Errorf("kept %d bytes", len(got))
	}
}
