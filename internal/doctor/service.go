package doctor

import (
	"context"
	"errors"

	"skill/internal/home"
	"skill/internal/protocol"
	"skill/internal/service"
)

func checkService(ctx context.Context, dir home.Home, daemonAnswers bool) []protocol.Check {
	const name = protocol.CheckService
	s, err := service.ForThisUser()
	var state service.State
	if err == nil {
		state, err = s.State(ctx)
	}
	// The service cannot take a folder that another daemon holds.
	command := func(subcommand string) string {
		if daemonAnswers {
			return "stop the daemon that runs now, then: " + service.Command(dir, subcommand)
		}
		return service.Command(dir, subcommand)
	}
	var check protocol.Check
	switch {
	case errors.Is(err, service.ErrNoManager):
		return []protocol.Check{advice(name, err.Error(), service.WithoutManager(dir))}
	case err != nil:
		return []protocol.Check{unchecked(name, err.Error())}
	case state == service.NotInstalled:
		return []protocol.Check{advice(name, "not installed, so nothing starts skilld after a crash or a reboot", command("install"))}
	case !s.Serves(dir):
		return []protocol.Check{advice(name, "installed for another data folder", "to move it to this one: "+command("install"))}
	case state == service.Failing && daemonAnswers:
		check = broken(name, "it keeps failing, since another skilld holds its folder", command("start"))
	case state == service.Failing:
		check = broken(name, "it keeps failing", "the log says why: "+s.Logs(dir))
	case state == service.Stopped:
		check = advice(name, "installed, but stopped", command("start"))
	default:
		check = passed(name, "installed and running")
	}
	checks := []protocol.Check{check}
	switch lingers, applies := s.Lingers(ctx); {
	case lingers:
		checks = append(checks, passed(protocol.CheckLingering, "the service runs on after logout"))
	case applies:
		checks = append(checks, advice(protocol.CheckLingering, "the service stops when you log out", service.LingerCommand))
	}
	return checks
}
