package ble

import (
	"sync"
	"time"
)

// inboxSize holds over 20 s of a Muse, which sends the most.
const inboxSize = 4096

// Inbox is the receiving half of a Conn, for implementations to embed.
type Inbox struct {
	mu    sync.Mutex
	queue chan Notification
	err   error
}

// NewInbox makes an open, empty Inbox.
func NewInbox() *Inbox { return &Inbox{queue: make(chan Notification, inboxSize)} }

// Put stamps a value and takes it over. It never waits: a full or ended Inbox refuses it, as if the radio had lost it.
func (b *Inbox) Put(characteristic UUID, value []byte) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.err != nil {
		return false
	}
	select {
	case b.queue <- Notification{Characteristic: characteristic, Value: value, At: time.Now()}:
		return true
	default:
		return false
	}
}

// End closes the Inbox, whose contents can still be read. The first reason stands.
func (b *Inbox) End(reason error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.err == nil {
		b.err = reason
		close(b.queue)
	}
}

// Notifications implements Conn.
func (b *Inbox) Notifications() <-chan Notification { return b.queue }

// Err implements Conn.
func (b *Inbox) Err() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.err
}
