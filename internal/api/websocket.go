package api

import (
	"context"
	"errors"
	"net/http"
	"sync"

	"github.com/gorilla/websocket"

	"skill/internal/protocol"
)

// maxSkippedBytes is the largest frame that is passed over with an error; a larger one closes the connection.
const maxSkippedBytes = 16 * MaxRequestBytes

var upgrader = websocket.Upgrader{
	CheckOrigin: func(*http.Request) bool { return true }, // refuseForeignPages has checked
	Error: func(w http.ResponseWriter, _ *http.Request, status int, reason error) {
		refuse(w, status, protocol.Errorf(protocol.BadRequest, "%v", reason))
	},
}

func (s *Server) serveWebSocket(w http.ResponseWriter, r *http.Request) {
	// Subscribing first means that a client misses no event after its handshake.
	events, unsubscribe := s.service.Events.Subscribe()
	defer unsubscribe()
	conn, err := upgrader.Upgrade(w, r, nil)
	if err != nil {
		return
	}
	conn.SetReadLimit(maxSkippedBytes)
	ctx, hangUp := context.WithCancel(r.Context())
	context.AfterFunc(ctx, func() { _ = conn.Close() })

	replies := make(chan []byte)
	var writer sync.WaitGroup
	writer.Go(func() {
		defer hangUp()
		writeFrames(ctx, conn, replies, events)
	})
	s.answerFrames(ctx, conn, replies)
	hangUp()
	writer.Wait()
}

// answerFrames runs one command at a time, because clients match replies by order.
func (s *Server) answerFrames(ctx context.Context, conn *websocket.Conn, replies chan<- []byte) {
	for {
		_, frame, err := conn.NextReader()
		if err != nil {
			return
		}
		var answer reply
		switch text, err := readLimited(frame); {
		case errors.Is(err, errTooLarge):
			answer = failure("", err)
		case err != nil:
			return
		default:
			answer = s.dispatch(ctx, text)
		}
		select {
		case replies <- answer.body:
		case <-ctx.Done():
			return
		}
	}
}

// writeFrames may block on a slow client. Its replies then wait, and the hub drops its events.
func writeFrames(ctx context.Context, conn *websocket.Conn, replies, events <-chan []byte) {
	for {
		var frame []byte
		select {
		case frame = <-replies:
		case frame = <-events:
		case <-ctx.Done():
			return
		}
		if conn.WriteMessage(websocket.TextMessage, frame) != nil {
			return
		}
	}
}
