package daemon

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"skill/internal/acquire/devices"
	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/testkit"
)

func settingsOf(t *testing.T, text string) (s *settings, read func() string) {
	path := filepath.Join(t.TempDir(), preferencesFile)
	testkit.Check(t, os.WriteFile(path, []byte(text), 0o600))
	return newSettings(path, defaultPreferences()), func() string {
		text, err := os.ReadFile(path)
		testkit.Check(t, err)
		return string(text)
	}
}

func TestAChangeKeepsEveryOtherByteOfTheFile(t *testing.T) {
	annotated, err := os.ReadFile(testkit.RepoPath("configs", "preferences.json"))
	testkit.Check(t, err)
	for before, want := range map[string]string{
		string(annotated):                       strings.Replace(string(annotated), `"mains_hz": 0`, `"mains_hz": 50`, 1),
		`{"mains_hz" : 55 ,"//":"mains_hz"}`:    `{"mains_hz" : 50 ,"//":"mains_hz"}`,
		`{"mains_hz":0,"port":1,"mains_hz":60}`: `{"mains_hz":50,"port":1,"mains_hz":50}`,
		"\ufeff{\r\n  \"port\": 1\r\n}\r\n":     "{\r\n  \"port\": 1,\r\n  \"mains_hz\": 50\r\n}\r\n",
		"{\n}":                                  "{\n  \"mains_hz\": 50\n}",
	} {
		s, read := settingsOf(t, before)
		if err := s.change(map[string]any{keyMains: 50}); err != nil || read() != want || s.current().MainsHz != 50 {
			t.Errorf("%q became %q (%v)", before, read(), err)
		}
	}
}

func TestAFileThatWouldNotLoadIsLeftAlone(t *testing.T) {
	for text, phrase := range map[string]string{`{"port":1,`: "malformed JSON", `{"prot":1}`: `"prot"`, `{"version":2}`: "newer version", "null": "JSON object"} {
		s, read := settingsOf(t, text)
		testkit.WantError(t, s.change(map[string]any{keyMains: 50}), s.path, phrase)
		if read() != text || s.current().MainsHz != 0 {
			t.Errorf("%q became %q", text, read())
		}
	}
}

func TestALinkedFileStaysLinked(t *testing.T) {
	s, read := settingsOf(t, "{}")
	link := filepath.Join(t.TempDir(), preferencesFile)
	if err := os.Symlink(s.path, link); err != nil {
		t.Skip(err)
	}
	testkit.Check(t, newSettings(link, defaultPreferences()).change(map[string]any{keyMains: 60}))
	testkit.WantText(t, read(), `"mains_hz": 60`)
}

func TestEachDeviceKeepsItsOwnMontage(t *testing.T) {
	s, _ := settingsOf(t, "{}")
	first, second := devices.Spec{Kind: devices.TCP, Argument: "1"}, devices.Spec{Kind: devices.TCP, Argument: "2"}
	testkit.Check(t, s.prefer(first, eeg.Device{}, "O1,O2"))
	testkit.Check(t, s.prefer(second, eeg.Device{}, "C3,C4"))
	testkit.Check(t, s.forget())
	saved, err := readPreferences(s.path)
	if want := map[string]string{"tcp:1": "O1,O2"}; err != nil || saved.Source != devices.None || !reflect.DeepEqual(saved.Montages, want) {
		t.Errorf("%+v (%v)", saved, err)
	}
}

func TestAMontageIsReplacedUnderEachOfADevicesNames(t *testing.T) {
	board := eeg.Device{Kind: devices.Ganglion, Name: "Ganglion-3c4d", ID: "E8:2F:10:9A:3C:4D"}
	byName, byAddress := devices.Spec{Kind: board.Kind, Argument: board.Name}, devices.Spec{Kind: board.Kind, Argument: board.ID}
	for _, montage := range []string{"C3,C4,T7,T8", protocol.DefaultMontage} {
		s, _ := settingsOf(t, "{}")
		testkit.Check(t, s.prefer(byName, board, "Fp1,Fp2,O1,O2"))
		testkit.Check(t, s.prefer(byAddress, board, montage))
		for _, spec := range []devices.Spec{byName, byAddress} {
			if got := s.current().montageOf(spec, board); got != montage {
				t.Errorf("%s has %s, want %s", spec, got, montage)
			}
		}
	}
}

func FuzzSetKey(f *testing.F) {
	f.Add([]byte(`{"a":[1,{"port":2}], "port" : "x"}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		edited := setKey(text, "port", []byte("7"))
		var want, got map[string]json.RawMessage
		if json.Unmarshal(text, &want) != nil || want == nil {
			return
		}
		want["port"] = []byte("7")
		if err := json.Unmarshal(edited, &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("became %q (%v)", edited, err)
		}
	})
}
