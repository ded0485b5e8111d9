package analysis

import (
	"fmt"

	"skill/internal/storage"
)

// admit keeps an app's band powers apart from our own values, which win: it
// reports whether an epoch belongs in the series, and empties one that had the app's.
func (s *series) admit(epoch *storage.Epoch) bool {
	if epoch.Models.FromApp() {
		s.appEpochs++
		s.fromApp = s.fromApp || s.epochs == 0
		return s.fromApp
	}
	if s.fromApp {
		s.fromApp, s.epochs = false, 0
		clear(s.values[:])
	}
	return true
}

func (s *series) warnings(rangeName string) []string {
	switch {
	case s.fromApp:
		return []string{rangeName + " has only a recording app's band powers, which are on its own scale"}
	case s.appEpochs > 0:
		return []string{fmt.Sprintf("%s also has %d epochs of a recording app's band powers, which are on another scale and left out", rangeName, s.appEpochs)}
	}
	return nil
}
