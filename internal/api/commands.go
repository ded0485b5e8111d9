// Package api serves one table of commands over WebSocket and HTTP, on
// loopback and on the Unix socket.
package api

import (
	"context"
	"io"

	"skill/internal/analysis"
	"skill/internal/custody"
	"skill/internal/export"
	"skill/internal/ingest"
	"skill/internal/labeling"
	"skill/internal/metrics/catalog"
	"skill/internal/nights"
	"skill/internal/protocol"
)

// Service is what the commands act on.
type Service struct {
	Analyst   *analysis.Analyst
	Nights    *nights.Reporter
	Schedule  *nights.Schedule
	Labels    labeling.Book
	Keeper    *custody.Keeper
	Devices   Devices
	Config    Config
	Events    *Hub
	Exporter  export.Exporter
	ExportDir string
	// Ingester gives the one that follows the current preferences.
	Ingester func() *ingest.Ingester
	// Labelled is told each new label.
	Labelled func(protocol.Label)
	// Checks looks at Bluetooth and the serial ports.
	Checks func(context.Context) []protocol.Check
	// Describe gives the state of the daemon and of its device.
	Describe func() (protocol.Daemon, protocol.Live)
}

// command is a row of the table.
type command struct {
	name    string
	summary string
	// routes are http.ServeMux patterns; each is also served under /v1.
	routes []string
	handler
}

// commands drives every transport and the API reference.
var commands = []command{
	{protocol.CommandStatus, "The daemon, the device, the live scores and the archive's totals.",
		[]string{"GET /status"}, handle(status)},
	{protocol.CommandDevices, "Scan for devices; the recording goes on.",
		[]string{"GET /devices"}, handle(scanDevices)},
	{protocol.CommandConnect, "Record from a device, and prefer it from now on. The reply waits for its samples.",
		[]string{"POST /connect"}, handle(connect)},
	{protocol.CommandDisconnect, "Store everything, and leave devices alone until the next `connect`.",
		[]string{"POST /disconnect"}, handle(disconnect)},
	{protocol.CommandForget, "Disconnect the preferred device, and forget it and its montage.",
		[]string{"POST /forget"}, handle(forget)},
	{protocol.CommandFit, "Each electrode's contact over the last 5 s.",
		[]string{"GET /fit"}, handle(fit)},
	{protocol.CommandImpedance, "Pause the recording, measure each electrode's impedance, and resume.",
		[]string{"POST /impedance"}, handle(impedance)},
	{protocol.CommandConfig, "The preferences.",
		[]string{"GET /config"}, handle(config)},
	{protocol.CommandSetConfig, "Change a preference, in the file and if possible at once.",
		[]string{"POST /config"}, handle(setConfig)},
	{protocol.CommandDoctor, "Whether the daemon can use Bluetooth and the serial ports, with each fix.",
		[]string{"GET /doctor"}, handle(doctor)},
	{protocol.CommandSessions, "Every session, newest first.",
		[]string{"GET /sessions"}, handle(sessions)},
	{protocol.CommandSessionMetrics, "Mean metrics of a range and of its halves, with trends.",
		[]string{"POST /session_metrics"}, handle(sessionMetrics)},
	{protocol.CommandSearch, "For each epoch of a range, the most similar epochs outside it.",
		[]string{"POST /search"}, handle(search)},
	{protocol.CommandCompare, "How range B differs from range A.",
		[]string{"POST /compare"}, handle(compare)},
	{protocol.CommandSleep, "Stages, statistics and events of a range, or of last night.",
		[]string{"POST /sleep"}, handle(sleepReport)},
	{protocol.CommandSleepNights, "The newest nights, with their statistics.",
		[]string{"GET /sleep/nights"}, handle(sleepNights)},
	{protocol.CommandSleepSchedule, "When the user means to sleep.",
		[]string{"GET /sleep/schedule"}, handle(sleepSchedule)},
	{protocol.CommandSetSleepSchedule, "Change the schedule: a preset first, then any times.",
		[]string{"POST /sleep/schedule"}, handle(setSleepSchedule)},
	{protocol.CommandLabel, "Store a label.",
		[]string{"POST /label"}, handle(addLabel)},
	{protocol.CommandListLabels, "Labels, the last created first.",
		[]string{"GET /labels"}, handle(listLabels)},
	{protocol.CommandUpdateLabel, "Change a label's text or context.",
		[]string{"POST /labels/{label_id}", "PUT /labels/{label_id}"}, handle(updateLabel)},
	{protocol.CommandDeleteLabel, "Delete a label.",
		[]string{"DELETE /labels/{label_id}"}, handle(deleteLabel)},
	{protocol.CommandExport, "The epochs, markers or raw signal of a range as a [file](exporting.md): saved in the data folder, inline, or streamed.",
		[]string{"POST /export", "POST " + protocol.ExportStreamPath}, handle(exportRange)},
	{protocol.CommandImport, "Store the recording file that is the request's body; parameters go in the query. HTTP only.",
		[]string{"POST " + protocol.ImportPath}, handle(importFile)},
	{protocol.CommandImports, "The imported files, with their ids.",
		[]string{"GET /imports"}, handle(listImports)},
	{protocol.CommandDelete, "Delete a range, or an import, for good.",
		[]string{"POST /delete"}, handle(deleteData)},
	{protocol.CommandBackup, "Stream the whole archive as a tar file. HTTP only.",
		[]string{"POST " + protocol.BackupPath}, handle(backup)},
	{protocol.CommandRestore, "Add what the archive lacks from the backup that is the request's body; parameters go in the query. HTTP only.",
		[]string{"POST " + protocol.RestorePath}, handle(restore)},
	{protocol.CommandCheck, "Verify the archive: `healthy`, and each fault with its fix.",
		[]string{"GET /check"}, handle(checkArchive)},
	{protocol.CommandMetrics, "The table of metrics.",
		[]string{"GET /metrics"}, handle(metrics)},
}

// call is one command being answered.
type call struct {
	*Service
	ctx context.Context
	// upload and download are nil except on the routes that carry a file.
	upload   io.Reader
	download io.Writer
}

type noParams struct{}

func sessions(c call, _ noParams) (protocol.SessionsReply, error) { return c.Analyst.Sessions(), nil }

func sessionMetrics(c call, span protocol.Range) (protocol.SessionMetricsReply, error) {
	return c.Analyst.SessionMetrics(c.ctx, span)
}

func search(c call, params protocol.SearchParams) (protocol.SearchReply, error) {
	return c.Analyst.Search(c.ctx, params)
}

func compare(c call, params protocol.CompareParams) (protocol.CompareReply, error) {
	reply, err := c.Analyst.Compare(c.ctx, params)
	if err == nil {
		reply.SleepA, err = c.Nights.Sleep(c.ctx, protocol.Range{Start: params.AStart, End: params.AEnd})
	}
	if err == nil {
		reply.SleepB, err = c.Nights.Sleep(c.ctx, protocol.Range{Start: params.BStart, End: params.BEnd})
	}
	return reply, err
}

func addLabel(c call, params protocol.LabelParams) (protocol.LabelReply, error) {
	reply, err := c.Labels.Add(c.ctx, params)
	if err == nil {
		c.Events.Publish(protocol.LabelCreatedEvent(reply.Label))
		c.Labelled(reply.Label)
	}
	return reply, err
}

func listLabels(c call, params protocol.ListLabelsParams) (protocol.ListLabelsReply, error) {
	return c.Labels.List(c.ctx, params)
}

func updateLabel(c call, params protocol.UpdateLabelParams) (protocol.LabelReply, error) {
	return c.Labels.Update(c.ctx, params)
}

func deleteLabel(c call, params protocol.LabelRef) (protocol.LabelReply, error) {
	return c.Labels.Delete(c.ctx, params)
}

func importFile(c call, params protocol.ImportParams) (protocol.ImportReply, error) {
	if c.upload == nil {
		return protocol.ImportReply{}, protocol.Errorf(protocol.BadRequest,
			"import opens no path: send the file's bytes as the body of POST %s, as `skill import` does", protocol.ImportPath)
	}
	ingester := c.Ingester()
	reply, err := ingester.Import(c.ctx, params, c.upload)
	if err == nil && ingester.KeepRaw {
		c.Keeper.Retention.WarnOfImport(&reply)
	}
	return reply, err
}

func metrics(call, noParams) (protocol.MetricsReply, error) {
	return protocol.DescribeMetrics(catalog.Every), nil
}
