package daemon

import (
	"context"
	"slices"
	"strings"

	"skill/internal/acquire/devices"
	"skill/internal/protocol"
)

const (
	defaultScanSeconds = 4
	maxScanSeconds     = 60
)

// Scan lists what is in reach, and the connected and the preferred device even if they are not seen.
func (o *owner) Scan(ctx context.Context, params protocol.DevicesParams) (protocol.DevicesReply, error) {
	listen, err := seconds("scan_secs", params.Seconds, defaultScanSeconds, maxScanSeconds)
	if err != nil {
		return protocol.DevicesReply{}, err
	}
	preferences := o.settings.current()
	found, notes := devices.Scan(ctx, devices.ScanOptions{
		Listen: listen, BoardsOnLAN: params.LAN, LSLOnLAN: params.LAN || preferences.LSLSearch == reachLAN,
	})
	reply := protocol.DevicesReply{Devices: []protocol.FoundDevice{}, Notes: append([]string{}, notes...)}
	for _, device := range found {
		row := protocol.FoundDevice{Source: device.Spec, Kind: device.Kind, Name: known(device.Name), ID: known(device.ID), Seen: true}
		if device.RSSI != 0 {
			row.RSSI = &device.RSSI
		}
		reply.Devices = append(reply.Devices, row)
	}
	rowOf := func(spec devices.Spec) *protocol.FoundDevice {
		i := slices.IndexFunc(reply.Devices, func(row protocol.FoundDevice) bool {
			return row.Source == spec.String() || spec.Names(row.Kind, textOf(row.Name), textOf(row.ID))
		})
		if i < 0 {
			i, reply.Devices = len(reply.Devices), append(reply.Devices, protocol.FoundDevice{Source: spec.String(), Kind: spec.Kind})
		}
		return &reply.Devices[i]
	}
	if l, connected := o.device.connection(); connected {
		row := rowOf(l.spec)
		row.Name, row.ID, row.Seen, row.Connected = known(l.recording.Device.Name), known(l.recording.Device.ID), true, true
	}
	if preferences = o.settings.current(); preferences.Source != devices.None {
		rowOf(preferences.preferred()).Preferred = true
	}
	if params.LAN && preferences.LSLSearch != reachLAN && slices.ContainsFunc(reply.Devices, func(row protocol.FoundDevice) bool { return row.Kind == devices.LSL && row.Seen }) {
		reply.Notes = append(reply.Notes, "to connect to an LSL stream on another machine, first run `skill config set lsl_search lan`")
	}
	return reply, ctx.Err()
}

func textOf(text *string) string {
	if text == nil {
		return ""
	}
	return *text
}

// choose gives the source that a client names, else the preferred one, else the only one in reach.
func (o *owner) choose(ctx context.Context, named string) (devices.Spec, error) {
	if preferences := o.settings.current(); named == "" && preferences.Source != devices.None {
		return preferences.preferred(), nil
	}
	if named == "" {
		scan, err := o.Scan(ctx, protocol.DevicesParams{})
		if err != nil {
			return devices.Spec{}, err
		}
		var specs []string
		for _, row := range scan.Devices {
			if (devices.Spec{Kind: row.Kind}).IsDevice() {
				specs = append(specs, row.Source)
			}
		}
		switch len(specs) {
		case 0:
			lines := append([]string{"no device is in reach: switch yours on, or name it, as in `skill connect muse`"}, scan.Notes...)
			return devices.Spec{}, protocol.Errorf(protocol.NotFound, "%s", strings.Join(lines, "\n"))
		case 1:
			named = specs[0]
		default:
			return devices.Spec{}, protocol.Errorf(protocol.BadRequest, "%d devices are in reach; name one:\n  %s", len(specs), strings.Join(specs, "\n  "))
		}
	}
	spec, err := devices.ParseFromClient(named)
	if err != nil {
		return spec, badRequest(err)
	}
	return spec, nil
}
