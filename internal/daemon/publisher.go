package daemon

import (
	"fmt"
	"log/slog"
	"sync"
	"time"

	"skill/internal/eeg"
	"skill/internal/outlet"
	"skill/internal/protocol"
)

// publisher is the LSL outlet, which may be switched on and off during a recording. It is safe for concurrent use.
type publisher struct {
	home string
	log  *slog.Logger

	mu        sync.Mutex
	outlet    *outlet.Outlet // nil while off
	reaches   string
	recording *eeg.Recording
	problem   error
}

// reach opens the outlet on loopback or the LAN, or closes it. A failure is a warning: the recording goes on without.
func (p *publisher) reach(reach string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if reach == p.reaches && p.problem == nil {
		return
	}
	if p.outlet != nil {
		p.outlet.Close()
	}
	if p.outlet, p.reaches, p.problem = nil, reach, nil; reach == reachOff {
		return
	}
	var err error
	if p.outlet, err = outlet.Open(outlet.Options{LAN: reach == reachLAN, Home: p.home}); err == nil && p.recording != nil {
		err = p.outlet.Begin(*p.recording)
	}
	p.note(err)
}

func (p *publisher) note(err error) {
	if err != nil && p.problem == nil {
		p.log.Warn("cannot publish on LSL", "error", err)
	}
	p.problem = err
}

func (p *publisher) warnings() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.problem == nil {
		return nil
	}
	return []string{fmt.Sprintf("cannot publish on LSL: %v", p.problem)}
}

func (p *publisher) begin(recording eeg.Recording) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.recording = &recording; p.outlet != nil {
		p.note(p.outlet.Begin(recording))
	}
}

func (p *publisher) end() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.recording = nil
}

func (p *publisher) ifOpen(publish func(*outlet.Outlet)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.outlet != nil {
		publish(p.outlet)
	}
}

func (p *publisher) packet(packet eeg.Packet) { p.ifOpen(func(o *outlet.Outlet) { o.Packet(packet) }) }

func (p *publisher) epoch(epoch eeg.Epoch) { p.ifOpen(func(o *outlet.Outlet) { o.Epoch(epoch) }) }

// label is stamped with its start. Labels have whole seconds, so one for the present gets the exact time.
func (p *publisher) label(label protocol.Label) {
	at := label.Start.Time()
	if label.Start == label.CreatedAt {
		at = time.Now()
	}
	p.ifOpen(func(o *outlet.Outlet) { o.Marker(label.Text, at) })
}
