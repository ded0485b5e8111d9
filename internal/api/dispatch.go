package api

import (
	"context"
	"encoding/json"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"

	"skill/internal/protocol"
)

// MaxRequestBytes bounds a WebSocket frame or an HTTP body of JSON.
const MaxRequestBytes = 1 << 20

var errTooLarge = protocol.Errorf(protocol.TooLarge, "the request is too large: the limit is %d bytes", MaxRequestBytes)

// reply is an encoded answer, and the failure that it reports, if any.
type reply struct {
	body []byte
	err  error
}

func failure(name string, err error) reply {
	body, _ := json.Marshal(protocol.Failure(name, err)) // strings always encode
	return reply{body, err}
}

func commandNames() []string {
	names := make([]string, len(commands))
	for i, command := range commands {
		names[i] = command.name
	}
	return names
}

// dispatch answers a request that names its command.
func (s *Server) dispatch(ctx context.Context, text []byte) reply {
	fields, err := parseRequest(text)
	if err != nil {
		return failure("", err)
	}
	var name string
	if json.Unmarshal(fields["command"], &name) != nil || name == "" {
		return failure("", protocol.Errorf(protocol.BadRequest, `a request needs a "command" string, such as {"command":"status"}`))
	}
	i := slices.IndexFunc(commands, func(c command) bool { return c.name == name })
	if i < 0 {
		return failure(name, protocol.Errorf(protocol.UnknownCommand, "unknown command %.60q; the commands are %s", name, strings.Join(commandNames(), ", ")))
	}
	return s.answer(commands[i], call{ctx: ctx}, fields)
}

func (s *Server) answer(command command, c call, fields request) (answer reply) {
	defer func() {
		// A fault in one answer must not end the night's recording.
		if fault := recover(); fault != nil {
			s.log.Error("a command panicked", "command", command.name, "fault", fault, "stack", string(debug.Stack()))
			answer = failure(command.name, fmt.Errorf("internal error: %v", fault))
		}
	}()
	c.Service = s.service
	result, err := command.run(c, fields)
	var body []byte
	if err == nil {
		body, err = protocol.Flatten(protocol.Envelope{Command: command.name, OK: true}, result)
	}
	if err == nil {
		return reply{body: body}
	}
	if protocol.CodeOf(err) == protocol.Failed && c.ctx.Err() == nil {
		s.log.Error("a command failed", "command", command.name, "error", err)
	}
	return failure(command.name, err)
}
