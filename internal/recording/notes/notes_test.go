package notes

import (
	"strings"
	"testing"
)

func TestWordsAreToldFromCodes(t *testing.T) {
	for want, texts := range map[bool]string{
		true: "coffee;Eyes closed;Augen zu ☺;仰卧;took 2 mg melatonin;stage fright;start reading;woke up;wake up call;recording felt long;café",
		false: "7;+1.140000;T0;S253;R;jaw_clench;trialStart;TestStim#1;/muse/elements/blink;{\"a\": 1};Stimulus/S  1;Trigger 12;" +
			"Sleep stage W;Sleep stage ?;Stage - N2;N3;REM;Wake;Movement time;Obstructive Apnea;RECORD START;Recording ends;" +
			"Segment: REC START ALLE EEG;A1+A2 OFF;BAD_ACQ_SKIP;Buffer Overflow;New Segment;blink",
	} {
		for text := range strings.SplitSeq(texts, ";") {
			if AreWords(text) != want {
				t.Errorf("%q: want %v", text, want)
			}
		}
	}
}
