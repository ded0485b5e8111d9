package client

import (
	"context"

	"skill/internal/protocol"
)

// Devices scans for devices.
func (c *Client) Devices(ctx context.Context, params protocol.DevicesParams) (Reply[protocol.DevicesReply], error) {
	return call[protocol.DevicesReply](ctx, c, protocol.CommandDevices, params)
}

// ConnectDevice chooses the source, and waits for its samples.
func (c *Client) ConnectDevice(ctx context.Context, params protocol.ConnectParams) (Reply[protocol.DeviceReply], error) {
	return call[protocol.DeviceReply](ctx, c, protocol.CommandConnect, params)
}

// DisconnectDevice ends the recording, and returns once it is stored.
func (c *Client) DisconnectDevice(ctx context.Context) (Reply[protocol.DeviceReply], error) {
	return call[protocol.DeviceReply](ctx, c, protocol.CommandDisconnect, nil)
}

// ForgetDevice forgets the preferred device.
func (c *Client) ForgetDevice(ctx context.Context) (Reply[protocol.ForgetReply], error) {
	return call[protocol.ForgetReply](ctx, c, protocol.CommandForget, nil)
}

// Fit gives each electrode's contact.
func (c *Client) Fit(ctx context.Context) (Reply[protocol.FitReply], error) {
	return call[protocol.FitReply](ctx, c, protocol.CommandFit, nil)
}

// Impedance pauses the recording to measure the electrodes.
func (c *Client) Impedance(ctx context.Context) (Reply[protocol.ImpedanceReply], error) {
	return call[protocol.ImpedanceReply](ctx, c, protocol.CommandImpedance, nil)
}

// Config gives the preferences.
func (c *Client) Config(ctx context.Context, params protocol.ConfigParams) (Reply[protocol.ConfigReply], error) {
	return call[protocol.ConfigReply](ctx, c, protocol.CommandConfig, params)
}

// SetConfig changes a preference.
func (c *Client) SetConfig(ctx context.Context, params protocol.SetConfigParams) (Reply[protocol.ConfigReply], error) {
	return call[protocol.ConfigReply](ctx, c, protocol.CommandSetConfig, params)
}
