// Package doctor checks what a night's recording depends on, and names each fix. It changes nothing.
package doctor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"time"

	"skill/internal/client"
	"skill/internal/home"
	"skill/internal/protocol"
	"skill/internal/service"
)

// HardwareCommand is skilld's subcommand that prints a protocol.DoctorReply without running the daemon.
const HardwareCommand = "check-hardware"

const askTime = 30 * time.Second

// Examine runs every check. The folder and the port are as for client.Connect.
func Examine(ctx context.Context, dir home.Home, port int) []protocol.Check {
	checks, served, err := askDaemon(ctx, dir, port)
	if err != nil {
		checks = append([]protocol.Check{daemonFault(dir, err)}, askProgram(ctx, dir)...)
	} else if served != dir.Dir {
		dir = home.Home{Dir: served, Chosen: true}
	}
	return slices.Concat(checks, []protocol.Check{checkDisk(dir.Dir)}, checkService(ctx, dir, err == nil), []protocol.Check{checkPath()})
}

func passed(name, detail string) protocol.Check {
	return protocol.Check{Name: name, Verdict: protocol.Passed, Detail: detail}
}

func unchecked(name, why string) protocol.Check {
	return protocol.Check{Name: name, Verdict: protocol.Unchecked, Detail: why}
}

func advice(name, detail, fix string) protocol.Check {
	return protocol.Check{Name: name, Verdict: protocol.Advice, Detail: detail, Fix: fix}
}

func broken(name, detail, fix string) protocol.Check {
	return protocol.Check{Name: name, Verdict: protocol.Broken, Detail: detail, Fix: fix}
}

// askDaemon also gives the daemon's folder, which is another if it was found by its port.
func askDaemon(ctx context.Context, dir home.Home, port int) (checks []protocol.Check, served string, err error) {
	daemon, err := client.Connect(ctx, dir, port)
	if err != nil {
		return nil, "", err
	}
	defer daemon.Close()
	ctx, cancel := context.WithTimeout(ctx, askTime)
	defer cancel()
	status, err := daemon.Status(ctx)
	if err != nil {
		return nil, "", err
	}
	self := status.Value.Daemon
	checks = append(checks, passed(protocol.CheckDaemon, fmt.Sprintf("skilld %s answers on port %d, with its data in %s", self.Version, self.Port, self.Home)))
	if self.Version != protocol.Version {
		checks = append(checks, advice(protocol.CheckDaemon, "this program is version "+protocol.Version, "install both from one build, and "+restart(dir)))
	}
	for _, warning := range self.Warnings {
		checks = append(checks, advice(protocol.CheckDaemon, warning, "remove the cause; if the warning stays, "+restart(dir)))
	}
	if d := status.Value.Device; d.State == protocol.Disconnected && d.Preferred != nil {
		checks = append(checks, advice(protocol.CheckDaemon, *d.Preferred+" is disconnected, and is not picked up when it is switched on", "skill connect"))
	}
	reply, err := daemon.Doctor(ctx)
	if err != nil {
		reply.Value.Checks = hardwareUnchecked("the daemon did not check it: " + err.Error())
	}
	return append(checks, reply.Value.Checks...), self.Home, nil
}

func restart(dir home.Home) string {
	return "restart the daemon (as a service: " + service.Command(dir, "restart") + ")"
}

func daemonFault(dir home.Home, err error) protocol.Check {
	if absence, ok := errors.AsType[*client.Absence](err); ok {
		return broken(protocol.CheckDaemon, absence.Cause, absence.Fix)
	}
	if protocol.CodeOf(err) == protocol.Unauthorized {
		return broken(protocol.CheckDaemon, err.Error(), "set "+home.TokenVariable+" to the daemon's token, or name its folder with --home")
	}
	return broken(protocol.CheckDaemon, err.Error(), restart(dir))
}

// askProgram stands in for a daemon that is down. It looks only beside this program: PATH may lead to another build.
func askProgram(ctx context.Context, dir home.Home) []protocol.Check {
	program := service.Beside()
	if program == "" {
		return hardwareUnchecked("only skilld can check it, and there is none beside this program")
	}
	ctx, cancel := context.WithTimeout(ctx, askTime)
	defer cancel()
	output, err := exec.CommandContext(ctx, program, HardwareCommand, "--home", dir.Dir).Output()
	var reply protocol.DoctorReply
	if err == nil {
		err = json.Unmarshal(output, &reply)
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		complaint, _, _ := strings.Cut(string(exit.Stderr), "\n")
		err = fmt.Errorf("%w: %s", err, complaint)
	}
	if err != nil {
		return hardwareUnchecked(fmt.Sprintf("%s did not check it: %v", program, err))
	}
	return reply.Checks
}

func hardwareUnchecked(why string) []protocol.Check {
	return []protocol.Check{unchecked(protocol.CheckBluetooth, why), unchecked(protocol.CheckSerial, why), unchecked(protocol.CheckLatency, why)}
}
