//go:build unix

package cyton

import (
	"errors"
	"fmt"
	"io/fs"
	"os/user"
	"regexp"
	"slices"
	"strconv"

	"golang.org/x/sys/unix"
)

// plainName is a group's name that is safe in a shell.
var plainName = regexp.MustCompile(`^\w[\w.-]*$`)

// CheckAccess finds that this process may not read and write a port, without
// opening it. It gives nil if it may, or if there is no such port.
func (s System) CheckAccess(port string) *Problem {
	var file unix.Stat_t
	if unix.Stat(s.path(port), &file) != nil || !errors.Is(unix.Access(s.path(port), unix.R_OK|unix.W_OK), fs.ErrPermission) {
		return nil //nolint:nilerr // an absent port has no fault of access
	}
	gid := strconv.FormatUint(uint64(file.Gid), 10)
	group := gid
	if named, err := user.LookupGroupId(gid); err == nil && plainName.MatchString(named.Name) {
		group = named.Name
	}
	var joined []string
	if self, err := user.Current(); err == nil {
		joined, _ = self.GroupIds() // without them, the advice is to join
	}
	const groupMayUse = 0o060
	return accessProblem(port, group, file.Gid != 0 && file.Mode&groupMayUse == groupMayUse, slices.Contains(joined, gid))
}

func accessProblem(port, group string, groupMayUse, joined bool) *Problem {
	problem := &Problem{Cause: fmt.Sprintf("serial port %q is only for the group %s", port, group)}
	switch {
	case !groupMayUse:
		const rule = `SUBSYSTEM=="tty", ATTRS{idVendor}=="0403", ATTRS{idProduct}=="6015", MODE="0660", GROUP="%s"\n`
		problem.Cause = fmt.Sprintf("serial port %q is only for its owner", port)
		problem.Fix = "give it to your own group by this command, and plug the dongle in again: " +
			"printf '" + rule + `' "$(id -gn)" | sudo tee /etc/udev/rules.d/99-cyton.rules`
	case joined:
		problem.Fix = "you have joined it since this login began: restart the computer, so that services get it too"
	default:
		problem.Fix = `join it by this command, and restart the computer: sudo usermod -aG ` + group + ` "$USER"`
	}
	return problem
}
