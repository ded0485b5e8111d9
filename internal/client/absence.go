package client

import (
	"context"
	"errors"
	"fmt"
	"os"

	"skill/internal/home"
	"skill/internal/protocol"
	"skill/internal/service"
)

// Absence is Connect's error when no daemon answers. Its code is protocol.NoDaemon.
type Absence struct{ Cause, Fix string }

func (a *Absence) Error() string { return a.Cause + ". " + a.Fix }

func (a *Absence) Unwrap() error { return protocol.Errorf(protocol.NoDaemon, "%s", a.Error()) }

func explainPort(dir home.Home, port int, err error) *Absence {
	return &Absence{
		fmt.Sprintf("no skilld answers on port %d (%v)", port, rootCause(err)),
		fmt.Sprintf("Leave out --port, or start it with: %s --port %d", service.Command(dir, "run"), port),
	}
}

// explainAbsence takes the port of an announced daemon that was not known to be this user's, or 0.
func explainAbsence(ctx context.Context, dir home.Home, socketErr error, passedOver uint16) *Absence {
	switch {
	case errors.Is(socketErr, os.ErrPermission):
		return &Absence{
			fmt.Sprintf("no permission to open %s: it belongs to another user", dir.SocketPath()),
			"Run this as that user, or name a folder of your own with --home",
		}
	case errors.Is(socketErr, context.DeadlineExceeded):
		return &Absence{
			fmt.Sprintf("skilld did not answer at %s within %s: it may be suspended", dir.SocketPath(), greetingTimeout),
			"Resume it in its terminal with fg, or if it is the service: " + service.Command(dir, "restart"),
		}
	}
	cause := "skilld is not running on " + dir.Dir
	if !errors.Is(socketErr, os.ErrNotExist) {
		cause += fmt.Sprintf(" (its socket is left over: %v)", rootCause(socketErr))
	}
	if passedOver != 0 {
		cause += fmt.Sprintf(", and the one announced on port %d is not known to be yours", passedOver)
	}
	return &Absence{cause, service.HowToStart(ctx, dir)}
}

func rootCause(err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err
}
