package client

import (
	"context"

	"skill/internal/protocol"
)

// Doctor has the daemon check Bluetooth and the serial ports.
func (c *Client) Doctor(ctx context.Context) (Reply[protocol.DoctorReply], error) {
	return call[protocol.DoctorReply](ctx, c, protocol.CommandDoctor, nil)
}
