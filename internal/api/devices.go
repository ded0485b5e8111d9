package api

import (
	"context"
	"strings"

	"skill/internal/protocol"
)

// Devices is the daemon's hold on its one source.
type Devices interface {
	Scan(context.Context, protocol.DevicesParams) (protocol.DevicesReply, error)
	Connect(context.Context, protocol.ConnectParams) (protocol.DeviceReply, error)
	Disconnect() protocol.DeviceReply
	Forget() (protocol.ForgetReply, error)
	MeasureImpedance(context.Context) (protocol.ImpedanceReply, error)
}

// Config is the daemon's preferences.
type Config interface {
	Get(protocol.ConfigParams) (protocol.ConfigReply, error)
	Set(protocol.SetConfigParams) (protocol.ConfigReply, error)
}

func scanDevices(c call, params protocol.DevicesParams) (protocol.DevicesReply, error) {
	return c.Devices.Scan(c.ctx, params)
}

func connect(c call, params protocol.ConnectParams) (protocol.DeviceReply, error) {
	return c.Devices.Connect(c.ctx, params)
}

func disconnect(c call, _ noParams) (protocol.DeviceReply, error) { return c.Devices.Disconnect(), nil }

func forget(c call, _ noParams) (protocol.ForgetReply, error) { return c.Devices.Forget() }

func fit(c call, _ noParams) (protocol.FitReply, error) {
	_, live := c.Describe()
	reply := protocol.FitReply{Device: live.Device, Electrodes: []protocol.Contact{}}
	for _, name := range live.Device.ChannelNames {
		if quality, ok := live.SignalQuality[strings.ToLower(name)]; ok {
			reply.Electrodes = append(reply.Electrodes, protocol.Contact{Name: name, Quality: quality, Contact: protocol.GradeQuality(quality)})
		}
	}
	return reply, nil
}

func impedance(c call, _ noParams) (protocol.ImpedanceReply, error) {
	return c.Devices.MeasureImpedance(c.ctx)
}

func config(c call, params protocol.ConfigParams) (protocol.ConfigReply, error) {
	return c.Config.Get(params)
}

func setConfig(c call, params protocol.SetConfigParams) (protocol.ConfigReply, error) {
	return c.Config.Set(params)
}
