package analysis

import (
	"slices"

	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/storage"
)

// Sessions lists the sessions, newest first.
func (a *Analyst) Sessions() protocol.SessionsReply {
	sessions := []protocol.Session{}
	var last storage.Key
	var recording storage.RecordingID
	for _, run := range a.archive.Runs() {
		device := a.archive.Recording(run.Recording).Device
		if len(sessions) == 0 || !storage.SameSession(last, run.First) {
			sessions = append(sessions, protocol.Session{
				Day: storage.DayOf(run.First).String(), Range: protocol.Range{Start: secondsOf(run.First)}, DeviceName: device.Name,
			})
		}
		last = max(last, run.Last)
		session := &sessions[len(sessions)-1]
		session.End = secondsOf(last) + eeg.EpochSeconds
		session.Epochs += run.Epochs
		if session.Recordings == 0 || run.Recording != recording {
			session.Recordings++
		}
		recording = run.Recording
		session.Simulated = session.Simulated || device.Simulated
	}
	slices.Reverse(sessions)
	return protocol.SessionsReply{Sessions: sessions}
}
