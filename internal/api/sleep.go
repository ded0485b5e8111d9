package api

import (
	"time"

	"skill/internal/protocol"
)

func sleepReport(c call, params protocol.SleepParams) (protocol.SleepReply, error) {
	return c.Nights.Report(c.ctx, params, time.Now())
}

func sleepNights(c call, params protocol.NightsParams) (protocol.NightsReply, error) {
	return c.Nights.Nights(c.ctx, params, time.Local)
}

func sleepSchedule(c call, _ noParams) (protocol.SleepSchedule, error) { return c.Schedule.Get() }

func setSleepSchedule(c call, params protocol.SleepScheduleParams) (protocol.SleepSchedule, error) {
	return c.Schedule.Set(params)
}
