package api

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"
)

// Server answers clients.
type Server struct {
	service *Service
	access  Access
	log     *slog.Logger
}

// NewServer makes a Server that is not yet listening.
func NewServer(service *Service, access Access, log *slog.Logger) *Server {
	return &Server{service, access, log}
}

// Serve answers on the listeners until the context ends or one fails. It then
// closes them and every connection, and returns once no command is running.
func (s *Server) Serve(ctx context.Context, listeners ...net.Listener) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	// Each request holds the read side; taking the write side waits for them all, upgraded ones too.
	var running sync.RWMutex
	routes := s.routes()
	server := &http.Server{
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			running.RLock()
			defer running.RUnlock()
			if ctx.Err() != nil {
				panic(http.ErrAbortHandler)
			}
			routes.ServeHTTP(w, r)
		}),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ConnContext:       withCaller,
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    32 << 10,
		ErrorLog:          slog.NewLogLogger(s.log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, len(listeners))
	var serving sync.WaitGroup
	for _, listener := range listeners {
		serving.Go(func() { failed <- server.Serve(listener) })
	}
	var err error
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	stop()
	_ = server.Close() // it only reports listeners that were already closed
	serving.Wait()
	running.Lock()
	defer running.Unlock()
	return err
}
