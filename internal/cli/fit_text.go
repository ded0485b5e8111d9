package cli

import (
	"fmt"
	"strings"
	"time"

	"skill/internal/eeg"
	"skill/internal/protocol"
)

const (
	// mostBars is how many electrodes get a line each. More would not fit on a screen.
	mostBars = 16
	// contactBarWidth is wide enough to be read from across a desk, with both hands on the headset.
	contactBarWidth = 40
)

var contactColours = map[string]int{protocol.ContactGood: 35, protocol.ContactFair: 142, protocol.ContactPoor: 208, protocol.ContactBad: 196}

func renderFit(p *page, fit protocol.FitReply) {
	p.paragraph(describeDevice(fit.Device))
	p.blank()
	if len(fit.Electrodes) == 0 {
		p.paragraph("No reading: " + whyNoReading(fit.Device))
		return
	}
	if len(fit.Electrodes) <= mostBars {
		for _, e := range fit.Electrodes {
			p.coloured(contactColours[e.Contact], fmt.Sprintf("%-10.20s %.2f  %s  %s", e.Name, e.Quality, bar(e.Quality, contactBarWidth), e.Contact))
		}
	} else {
		renderByGrade(p, fit.Electrodes)
	}
	p.blank()
	for _, advice := range fitAdvice(fit.Electrodes) {
		p.paragraph(advice)
	}
}

func renderByGrade(p *page, electrodes []protocol.Contact) {
	for _, grade := range []string{protocol.ContactGood, protocol.ContactFair, protocol.ContactPoor, protocol.ContactBad} {
		var names []string
		for _, e := range electrodes {
			if e.Contact == grade {
				names = append(names, e.Name)
			}
		}
		if len(names) > 0 {
			p.coloured(contactColours[grade], fmt.Sprintf("%d %s", len(names), grade))
			p.paragraph(strings.Join(names, " "))
		}
	}
}

func renderFitLine(p *page, fit protocol.FitReply) {
	parts := []string{time.Now().Format(time.TimeOnly)}
	for _, e := range fit.Electrodes {
		parts = append(parts, fmt.Sprintf("%s %.2f", e.Name, e.Quality))
	}
	if len(fit.Electrodes) == 0 {
		parts = append(parts, whyNoReading(fit.Device))
	}
	p.row(strings.Join(parts, "  "))
}

func whyNoReading(d protocol.Device) string {
	switch {
	case !d.Connected && d.Error != nil:
		return *d.Error
	case !d.Streaming:
		return "no samples are arriving"
	case d.EEGLost > 0 || d.Streams[eeg.EEG.String()].Incomplete > 0:
		return "waiting for 5 s of unbroken signal; samples are being lost, so bring the device nearer"
	}
	return "waiting for 5 s of unbroken signal"
}

// fitAdvice gives a sentence for each kind of place where an electrode sits badly.
func fitAdvice(electrodes []protocol.Contact) []string {
	var remedies []string
	names, poor, bad := map[string][]string{}, 0, 0
	for _, e := range electrodes {
		if e.Contact == protocol.ContactBad {
			bad++
		} else if e.Contact != protocol.ContactPoor {
			continue
		}
		remedy := remedyAt(eeg.Locate(e.Name))
		if poor++; names[remedy] == nil {
			remedies = append(remedies, remedy)
		}
		names[remedy] = append(names[remedy], e.Name)
	}
	if poor == 0 {
		return []string{"Every electrode has contact."}
	}
	if poor == len(electrodes) && poor > 1 {
		return []string{"No electrode has good contact. Check the reference and the ground: the middle of a headband's forehead strip, " +
			"or a board's ear clips. Unplug any charger, and keep still for 5 s."}
	}
	var advice []string
	for _, remedy := range remedies {
		advice = append(advice, strings.Join(names[remedy], ", ")+": "+remedy+".")
	}
	if bad > 0 {
		advice = append(advice, "A bad electrode is left out of every score. A change shows within 5 s.")
	}
	return advice
}

func remedyAt(e eeg.Electrode) string {
	const hairline = 0.75 // the Fp row, and AF7 and AF8, lie before it
	switch {
	case !e.Placed:
		return "check its lead, and press it onto bare, moistened skin"
	case e.Y > hairline:
		return "wipe the forehead, move hair away, and tighten the band a little"
	case e.Temporal():
		return "move hair and glasses from under it, moisten the skin, and relax your jaw"
	}
	return "part the hair, work it down to the scalp, and add water or gel"
}

func renderImpedance(p *page, reply protocol.ImpedanceReply) {
	for _, e := range reply.Electrodes {
		if e.Ohms == nil {
			p.row(e.Name, "not measured")
		} else {
			p.row(e.Name, fmt.Sprintf("%7.1f kΩ", *e.Ohms/1000))
		}
	}
	p.blank()
	p.paragraph("Lower is better. Reseat an electrode that is far above the others; if all are high, check the reference.")
	renderRemarks(p, reply.Notes)
}
