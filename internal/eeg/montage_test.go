package eeg

import (
	"reflect"
	"strings"
	"testing"
)

func TestSlotsTakeTheNearestElectrodes(t *testing.T) {
	for channels, want := range map[string][SlotCount]int{
		"TP9,AF7,AF8,TP10":              {0, 1, 2, 3},
		"tp10,af8,af7,tp9":              {3, 2, 1, 0},
		"T3,F7,F8,T4":                   {0, 1, 2, 3},
		"Fp1,Fp2":                       {NoChannel, 0, 1, NoChannel},
		"EEG Fpz-Cz":                    {NoChannel, 0, NoChannel, NoChannel},
		"Fp1,Fp2,C3,C4,P7,P8,O1,O2":     {4, 0, 1, 5},
		"ch1,ch2,ch3,ch4,ch5":           {0, 1, 2, 3},
		"aux,EEG F8-Ref,EEG T4-Ref,T7.": {3, 0, 1, 2},
	} {
		if got := NewMontage(strings.Split(channels, ",")).Slots; got != want {
			t.Errorf("%s: slots %v, want %v", channels, got, want)
		}
	}
}

func TestPairs(t *testing.T) {
	for _, c := range []struct {
		channels         string
		frontal, lateral *Pair
	}{
		{"TP9,AF7,AF8,TP10", &Pair{1, 2}, &Pair{0, 3}},
		{"T4,F8,F7,T7", &Pair{2, 1}, &Pair{3, 0}},
		{"Fp1,Fp2", &Pair{0, 1}, &Pair{0, 1}},
		{"C3,C4,Fz", nil, &Pair{0, 1}},
		{"F3,F8,ch3,ch4", nil, nil},
		{"A1,A2,A3,A4,A5,C3,C4,F3,F4", nil, nil},
		{"A1,A2,E1,E2,F3,F4", &Pair{4, 5}, &Pair{0, 1}},
	} {
		m := NewMontage(strings.Split(c.channels, ","))
		if !reflect.DeepEqual(m.FrontalPair, c.frontal) || !reflect.DeepEqual(m.LateralPair, c.lateral) {
			t.Errorf("%s: pairs %v %v, want %v %v", c.channels, m.FrontalPair, m.LateralPair, c.frontal, c.lateral)
		}
	}
}

func TestRegions(t *testing.T) {
	for name, want := range map[string][2]bool{
		"Fp1": {true, false}, "Fz": {true, false}, "F7": {true, false}, "AF8": {true, false},
		"T3": {false, true}, "TP10": {false, true}, "T6": {false, true}, "FT7": {false, true},
		"Cz": {}, "C3": {}, "O1": {}, "FC1": {}, "ECG": {},
	} {
		if e := Locate(name); [2]bool{e.Frontal(), e.Temporal()} != want {
			t.Errorf("%s: frontal %v, temporal %v, want %v", name, e.Frontal(), e.Temporal(), want)
		}
	}
}

func FuzzMontage(f *testing.F) {
	f.Add("EEG Fp1-Ref,T4,,--,eeg")
	f.Fuzz(func(t *testing.T, names string) {
		channels := strings.SplitN(names, ",", MaxChannels)
		filled := map[int]bool{}
		for _, channel := range NewMontage(channels).Slots {
			filled[channel] = true
		}
		delete(filled, NoChannel)
		if len(filled) != min(SlotCount, len(channels)) {
			t.Fatalf("%d distinct slots for %d channels", len(filled), len(channels))
		}
	})
}

func TestMuseLabsChannelsAreAMusesUnderTheirOwnNames(t *testing.T) {
	got, want := NewMontage(MuseLabChannels[:]), NewMontage(MuseChannels[:])
	for i, electrode := range want.Electrodes {
		if electrode.Name = MuseLabChannels[i]; got.Electrodes[i] != electrode {
			t.Errorf("%+v, want %+v", got.Electrodes[i], electrode)
		}
	}
	if NewMontage(append(MuseLabChannels[:], "eeg_5")).FrontalPair != nil {
		t.Error("five numbered channels are not a Muse's")
	}
}
