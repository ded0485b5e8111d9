package api

import (
	"log/slog"
	"sync"
	"time"

	"skill/internal/protocol"
)

// EventBacklog is how many events wait for a slow client, about 25 s of them.
const EventBacklog = 128

// Hub hands each event to every listener. It is safe for concurrent use.
type Hub struct {
	log       *slog.Logger
	mu        sync.Mutex
	listeners map[chan []byte]struct{}
}

// NewHub makes a Hub without listeners.
func NewHub(log *slog.Logger) *Hub { return &Hub{log: log, listeners: map[chan []byte]struct{}{}} }

// Subscribe gives the frames of the events published from now until it is undone.
func (h *Hub) Subscribe() (frames <-chan []byte, unsubscribe func()) {
	queue := make(chan []byte, EventBacklog)
	h.mu.Lock()
	defer h.mu.Unlock()
	h.listeners[queue] = struct{}{}
	return queue, func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		delete(h.listeners, queue)
	}
}

// HasListeners reports whether anyone would get an event.
func (h *Hub) HasListeners() bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	return len(h.listeners) > 0
}

// Publish never waits: a listener that is behind loses its oldest event.
func (h *Hub) Publish(event protocol.Event) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.listeners) == 0 {
		return
	}
	frame, err := event.Frame(time.Now())
	if err != nil {
		h.log.Error("cannot encode an event", "event", event.Name, "error", err)
		return
	}
	for queue := range h.listeners {
		if len(queue) == cap(queue) {
			select {
			case <-queue:
			default: // the listener has just made room
			}
		}
		queue <- frame // only publishers send, and they hold the lock
	}
}
