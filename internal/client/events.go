package client

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/gorilla/websocket"

	"skill/internal/protocol"
)

// Event is one frame from the daemon.
type Event struct {
	protocol.EventHeader
	JSON []byte
}

// EventStream is a subscription to every event. One goroutine reads it.
type EventStream struct {
	ctx  context.Context
	conn *websocket.Conn
	stop func() bool
}

// Listen subscribes to the events from now until the context ends. The caller must Close the stream.
func (c *Client) Listen(ctx context.Context) (*EventStream, error) {
	dialer := websocket.Dialer{NetDialContext: c.dial, HandshakeTimeout: greetingTimeout}
	conn, response, err := dialer.DialContext(ctx, "ws://"+c.host+"/", c.header())
	if err != nil {
		return nil, lost(err)
	}
	_ = response.Body.Close() // it is empty after an upgrade
	return &EventStream{ctx, conn, context.AfterFunc(ctx, func() { _ = conn.Close() })}, nil
}

// Next waits for an event. It gives the context's error once that has ended.
func (s *EventStream) Next() (Event, error) {
	_, frame, err := s.conn.ReadMessage()
	if s.ctx.Err() != nil {
		return Event{}, s.ctx.Err()
	}
	if err != nil {
		return Event{}, protocol.Errorf(protocol.NoDaemon, "skilld has stopped")
	}
	event := Event{JSON: frame}
	if err := json.Unmarshal(frame, &event.EventHeader); err != nil {
		return Event{}, fmt.Errorf("an event is not JSON: %w", err)
	}
	return event, nil
}

// Close ends the subscription.
func (s *EventStream) Close() {
	s.stop()
	_ = s.conn.Close() // nothing is waiting to be sent
}
