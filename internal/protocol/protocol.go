// Package protocol defines the requests, replies and events that skilld and
// its clients exchange. A parameter without omitempty is required; its doc tag
// goes into the API reference.
package protocol

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

// Version is the release of both programs.
const Version = "0.1.0"

// DefaultPort is where NeuroSkill's clients look first.
const DefaultPort = 8375

// The commands.
const (
	CommandStatus         = "status"
	CommandSessions       = "sessions"
	CommandSessionMetrics = "session_metrics"
	CommandLabel          = "label"
	CommandListLabels     = "list_labels"
	CommandUpdateLabel    = "update_label"
	CommandDeleteLabel    = "delete_label"
	CommandSearch         = "search"
	CommandCompare        = "compare"
	CommandExport         = "export"
	CommandImport         = "import"
	CommandMetrics        = "metrics"

	CommandSleep            = "sleep"
	CommandSleepNights      = "sleep_nights"
	CommandSleepSchedule    = "sleep_schedule"
	CommandSetSleepSchedule = "sleep_schedule_set"
)

// The routes whose bodies are files, not JSON.
const (
	ImportPath       = "/import"
	ExportStreamPath = "/export/stream"
	// ReplyTrailer carries the reply after a streamed body, which is whole only if that reply is ok.
	ReplyTrailer = "Skill-Reply"
)

// Code says what kind of failure a reply reports.
type Code string

// The failure codes.
const (
	BadRequest     Code = "bad_request"
	UnknownCommand Code = "unknown_command"
	NoData         Code = "no_data"
	NotFound       Code = "not_found"
	BadFile        Code = "bad_file"
	NotRecording   Code = "not_recording"
	Overlap        Code = "overlap"
	TooLarge       Code = "too_large"
	Unauthorized   Code = "unauthorized"
	Forbidden      Code = "forbidden"
	Failed         Code = "failed"
	// NoDaemon is reported by the CLI, never by skilld.
	NoDaemon Code = "no_daemon"
)

// Error is a failure with a code.
type Error struct {
	Code    Code
	Message string
}

func (e *Error) Error() string { return e.Message }

// Errorf makes an *Error.
func Errorf(code Code, format string, args ...any) error {
	return &Error{code, fmt.Sprintf(format, args...)}
}

// CodeOf gives an error's code, or Failed if it has none.
func CodeOf(err error) Code {
	if coded, ok := errors.AsType[*Error](err); ok {
		return coded.Code
	}
	return Failed
}

// Envelope is what every reply starts with.
type Envelope struct {
	Command string `json:"command,omitempty"`
	OK      bool   `json:"ok"`
	Error   string `json:"error,omitempty"`
	Code    Code   `json:"code,omitempty"`
}

// Failure gives the reply that reports an error.
func Failure(command string, err error) Envelope {
	return Envelope{Command: command, Error: err.Error(), Code: CodeOf(err)}
}

// Err gives the failure that a reply reports, or nil.
func (e Envelope) Err() error {
	if e.OK {
		return nil
	}
	return &Error{e.Code, e.Error}
}

// Flatten encodes several values, each a JSON object or nil, as one object with all their fields.
func Flatten(parts ...any) ([]byte, error) {
	merged := []byte{'{'}
	for _, part := range parts {
		object, err := json.Marshal(part)
		if err != nil {
			return nil, err
		}
		if bytes.Equal(object, []byte("null")) || bytes.Equal(object, []byte("{}")) {
			continue
		}
		if len(merged) > 1 {
			merged = append(merged, ',')
		}
		merged = append(merged, object[1:len(object)-1]...)
	}
	return append(merged, '}'), nil
}
