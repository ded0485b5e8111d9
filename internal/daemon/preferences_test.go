package daemon

import (
	"os"
	"reflect"
	"testing"

	"skill/internal/testkit"
)

func TestTheAnnotatedFileHoldsTheDefaults(t *testing.T) {
	text, err := os.ReadFile(testkit.RepoPath("configs", "preferences.json"))
	testkit.Check(t, err)
	got, err := parsePreferences(text)
	if err != nil || !reflect.DeepEqual(got, defaultPreferences()) {
		t.Errorf("%+v (%v)", got, err)
	}
	for name := range got.keys() {
		testkit.WantText(t, string(text), `"`+name+`":`)
	}
}

func TestPreferencesAsWindowsSavesThem(t *testing.T) {
	const text = "{\r\n\"mains_hz\": 60}"
	utf16 := []byte{0xff, 0xfe}
	for _, character := range []byte(text) {
		utf16 = append(utf16, character, 0)
	}
	for _, saved := range [][]byte{[]byte("\ufeff" + text), utf16} {
		if got, err := parsePreferences(saved); err != nil || got.MainsHz != 60 || !got.StoreRaw {
			t.Errorf("%+v (%v)", got, err)
		}
	}
}

func TestBadPreferencesNameTheCause(t *testing.T) {
	for text, phrase := range map[string]string{
		"{\n\"port\": 1,\n}":         "line 3",
		"":                           "malformed JSON",
		`[]`:                         "JSON object",
		`{"mains_hz":55}`:            "mains_hz must be 50, 60",
		`{"store_raw":"no"}`:         "store_raw must be true or false",
		`{"auth":"none"}`:            `"strict"`,
		`{"port":70000}`:             "0-65535",
		`{"storeraw":false}`:         `unknown key "storeraw"`,
		`{"a":1,"version":2}`:        "newer version",
		`{"source":"radio"}`:         "source: unknown source",
		`{"lsl_outlet":true}`:        `lsl_outlet must be "off"`,
		`{"montages":{"muse":"Q1"}}`: "montages: muse: channel 1",
	} {
		_, err := parsePreferences([]byte(text))
		testkit.WantError(t, err, phrase)
	}
}

func FuzzPreferences(f *testing.F) {
	f.Add([]byte(`{"//":"","version":1,"port":0,"auth":"off","mains_hz":50}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		preferences, err := parsePreferences(text)
		for name, key := range preferences.keys() {
			if err == nil && key.check() != nil {
				t.Fatalf("accepted a bad %s", name)
			}
		}
	})
}
