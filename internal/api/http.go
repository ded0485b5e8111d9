package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/gorilla/websocket"

	"skill/internal/protocol"
)

func (s *Server) routes() http.Handler {
	guarded := http.NewServeMux()
	guarded.HandleFunc("GET /{$}", s.serveRoot)
	guarded.HandleFunc("POST /{$}", s.serveTunnel)
	guarded.HandleFunc("POST /v1/cmd", s.serveTunnel)
	for _, command := range commands {
		for _, route := range command.routes {
			method, path, _ := strings.Cut(route, " ")
			serve := func(w http.ResponseWriter, r *http.Request) { s.serveRoute(w, r, command, path) }
			guarded.HandleFunc(route, serve)
			guarded.HandleFunc(method+" /v1"+path, serve)
		}
	}
	guarded.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		refuse(w, http.StatusNotFound, protocol.Errorf(protocol.NotFound, "there is no route %s %.100s", r.Method, r.URL.Path))
	})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := refuseForeignPages(r); err != nil {
			refuse(w, http.StatusForbidden, err)
		} else if r.URL.Path == "/healthz" || r.URL.Path == "/health" {
			writeJSON(w, http.StatusOK, map[string]any{"ok": true, "status": "ok"})
		} else if err := s.access.admit(r); err != nil {
			refuse(w, http.StatusUnauthorized, err)
		} else {
			guarded.ServeHTTP(w, r)
		}
	})
}

func (s *Server) serveRoot(w http.ResponseWriter, r *http.Request) {
	if websocket.IsWebSocketUpgrade(r) {
		s.serveWebSocket(w, r)
		return
	}
	writeJSON(w, http.StatusOK, map[string]any{"ok": true, "name": "skill", "version": 1, "commands": commandNames()})
}

func (s *Server) serveTunnel(w http.ResponseWriter, r *http.Request) {
	body, err := readLimited(r.Body)
	if err != nil {
		writeReply(w, failure("", err))
		return
	}
	writeReply(w, s.dispatch(r.Context(), body))
}

func (s *Server) serveRoute(w http.ResponseWriter, r *http.Request, command command, path string) {
	c, fields := call{ctx: r.Context()}, request{}
	if path == protocol.ImportPath || path == protocol.RestorePath {
		c.upload = r.Body
	} else if err := readParams(r.Body, &fields); err != nil {
		writeReply(w, failure(command.name, err))
		return
	}
	for _, param := range command.params {
		if text := cmp.Or(r.PathValue(param.name), r.URL.Query().Get(param.name)); text != "" {
			fields[param.name] = param.fromText(text)
		}
	}
	stream := &download{response: w}
	if path == protocol.ExportStreamPath || path == protocol.BackupPath {
		c.download = stream
	}
	answer := s.answer(command, c, fields)
	if !stream.started {
		writeReply(w, answer)
		return
	}
	if answer.err != nil {
		panic(http.ErrAbortHandler) // a broken connection tells even a client that reads no trailer
	}
	w.Header().Set(protocol.ReplyTrailer, string(answer.body))
}

// download commits to a streamed body only at its first byte, so that an early failure is still a JSON reply.
type download struct {
	response http.ResponseWriter
	started  bool
}

func (d *download) Write(data []byte) (int, error) {
	if !d.started {
		d.started = true
		d.response.Header().Set("Content-Type", "application/octet-stream")
		d.response.Header().Set("Trailer", protocol.ReplyTrailer)
	}
	return d.response.Write(data)
}

func readParams(body io.Reader, into *request) error {
	text, err := readLimited(body)
	if err == nil && len(bytes.TrimSpace(text)) > 0 {
		*into, err = parseRequest(text)
	}
	return err
}

func readLimited(r io.Reader) ([]byte, error) {
	text, err := io.ReadAll(io.LimitReader(r, MaxRequestBytes+1))
	if len(text) > MaxRequestBytes {
		return nil, errTooLarge
	}
	return text, err
}

// writeReply gives every failed command status 400, as NeuroSkill's clients expect.
func writeReply(w http.ResponseWriter, answer reply) {
	status := http.StatusOK
	switch {
	case errors.Is(answer.err, errTooLarge):
		status = http.StatusRequestEntityTooLarge
	case answer.err != nil:
		status = http.StatusBadRequest
	}
	writeBody(w, status, answer.body)
}

func refuse(w http.ResponseWriter, status int, err error) {
	writeJSON(w, status, struct {
		protocol.Envelope
		Message string `json:"message"`
	}{protocol.Failure("", err), err.Error()})
}

func writeJSON(w http.ResponseWriter, status int, value any) {
	body, _ := json.Marshal(value) // only plain strings, numbers and lists come here
	writeBody(w, status, body)
}

func writeBody(w http.ResponseWriter, status int, body []byte) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_, _ = w.Write(append(body, '\n')) // a client that has left needs no answer
}
