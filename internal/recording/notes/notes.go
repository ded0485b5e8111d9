// Package notes reads the free text of files: how it is encoded, and whether a person wrote it.
package notes

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Decode reads UTF-8, or else the code page that writers use in spite of
// their standards. Control characters become spaces.
func Decode(raw []byte) string {
	if !utf8.Valid(raw) {
		raw, _ = charmap.Windows1252.NewDecoder().Bytes(raw) // every byte has a mapping
	}
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, string(raw)))
}

var (
	// word is two letters in a row, or one of a script that needs no more.
	word = regexp.MustCompile(`\pL[\pL\pM]|\p{Han}|\p{Hangul}|\p{So}`)
	// code matches data, paths, and identifiers such as T1, jaw_clench and trialStart.
	code = regexp.MustCompile(`^[{<\[/]|^[!-~]*([\d_#=|@]|[a-z][A-Z])[!-~]*$|^\w+=`)
	// numberedEvent matches what stimulus programs send, and how MNE spells BrainVision's markers.
	numberedEvent = regexp.MustCompile(`(?i)^(stim(ulus)?|resp(onse)?|trig(ger)?|event|marker|code|optic|ttl|din|epoch)[ :#/]*[a-z]? *\d*$`)
	scoring       = regexp.MustCompile(`(?i)^(sleep[ -]stage\b|stage[ :-]+(n?\d|w|r|rem|wake|no stage|\?)|(wake|n?rem( ?\d| sleep)?|movement time|unscored|` +
		`(eeg )?arousal|((obstructive|central|mixed) )?(apn|hypopn)o?ea|(spo2 )?desaturation|(limb|leg) movement)( *[(|].*)?$)`)
	recorderNote = regexp.MustCompile(`(?i)^((rec|record|recording|signal|data|file|acquisition) (start|stop|end|pause|resume)(s|d|p?ed)?\b|` +
		`(start|stop|end) (of )?(the )?(rec|record|recording|data|file)$|segment:|new segment|time 0|syncstatus|a1\+a2 o|` +
		`(montage|gain|filter|sensitivity) ?(:|changed?\b)|impedances?( check| test)?$|imp check|calibration$|cal (in|out|on|off)$|` +
		`(photic|photo|hv) .*\d|buffer overflow|acticap |controlbox |(bad |edge )?boundary$|bad interval|(blink|jaw clench)$)`)
)

// AreWords tells a person's words from numbers, codes, sleep scoring and a recorder's notes on itself.
func AreWords(text string) bool {
	const telling = 200 // bytes; more would only slow the patterns
	text = text[:min(len(text), telling)]
	return word.MatchString(text) && !code.MatchString(text) && !numberedEvent.MatchString(text) &&
		!scoring.MatchString(text) && !recorderNote.MatchString(text)
}
