package client

import (
	"context"

	"skill/internal/protocol"
)

// Sleep reports on a range, or on last night. A range without signal gives an
// empty hypnogram; the lack of a last night is a protocol.NoData error.
func (c *Client) Sleep(ctx context.Context, params protocol.SleepParams) (Reply[protocol.SleepReply], error) {
	return call[protocol.SleepReply](ctx, c, protocol.CommandSleep, params)
}

// Nights lists the newest nights, which may be none.
func (c *Client) Nights(ctx context.Context, params protocol.NightsParams) (Reply[protocol.NightsReply], error) {
	return call[protocol.NightsReply](ctx, c, protocol.CommandSleepNights, params)
}

// SleepSchedule gives the schedule.
func (c *Client) SleepSchedule(ctx context.Context) (Reply[protocol.SleepSchedule], error) {
	return call[protocol.SleepSchedule](ctx, c, protocol.CommandSleepSchedule, nil)
}

// SetSleepSchedule changes the schedule.
func (c *Client) SetSleepSchedule(ctx context.Context, params protocol.SleepScheduleParams) (Reply[protocol.SleepSchedule], error) {
	return call[protocol.SleepSchedule](ctx, c, protocol.CommandSetSleepSchedule, params)
}
