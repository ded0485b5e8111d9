package api

import (
	"time"

	"skill/internal/protocol"
)

func doctor(c call, _ noParams) (protocol.DoctorReply, error) {
	return protocol.DoctorReply{Checks: c.Checks(c.ctx)}, nil
}

// status answers even when part of the archive cannot be read, since it is where the user learns of that.
func status(c call, _ noParams) (protocol.Status, error) {
	var reply protocol.Status
	reply.Daemon, reply.Live = c.Describe()
	var overviewErr, sleepErr error
	reply.Embeddings, reply.History, overviewErr = c.Analyst.Overview(c.ctx, time.Now())
	reply.Sleep, sleepErr = c.Nights.Recent(c.ctx, time.Now())
	labels, labelsErr := c.Labels.List(c.ctx, protocol.ListLabelsParams{Limit: new(5)})
	reply.Labels = protocol.RecentLabels{Total: labels.Total, Recent: labels.Labels}
	for _, err := range []error{overviewErr, sleepErr, labelsErr} {
		if err != nil {
			reply.Daemon.Warnings = append(reply.Daemon.Warnings, err.Error())
		}
	}
	return reply, nil
}
