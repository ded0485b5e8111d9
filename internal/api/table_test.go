package api

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"skill/internal/protocol"
	"skill/internal/testkit"
)

func TestDocsListEveryCommand(t *testing.T) {
	var page strings.Builder
	page.WriteString("| Command | Routes | Does | Parameters (? is optional) |\n|---|---|---|---|\n")
	for _, command := range commands {
		var params []string
		for _, param := range command.params {
			params = append(params, fmt.Sprintf("`%s`%s: %s", param.name, map[bool]string{false: "?"}[param.required], param.doc))
		}
		fmt.Fprintf(&page, "| `%s` | `%s` | %s | %s |\n", command.name, strings.Join(command.routes, "`, `"), command.summary, strings.Join(params, "<br>"))
	}
	testkit.WantInDocs(t, "api.md", page.String())
}

func TestASlowListenerKeepsTheNewestEvents(t *testing.T) {
	hub := NewHub(slog.New(slog.DiscardHandler))
	frames, unsubscribe := hub.Subscribe()
	defer unsubscribe()
	for id := range int64(EventBacklog + 10) {
		hub.Publish(protocol.LabelCreatedEvent(protocol.Label{LabelSpan: protocol.LabelSpan{ID: id}}))
	}
	if len(frames) != EventBacklog {
		t.Errorf("%d events wait", len(frames))
	}
	testkit.WantText(t, string(<-frames), `"label_id":10,`)
}

func TestAPanicInACommandIsAFailedReply(t *testing.T) {
	broken := command{name: "broken", handler: handle(func(call, noParams) (any, error) { panic("oops") })}
	answer := NewServer(nil, Access{}, slog.New(slog.DiscardHandler)).answer(broken, call{ctx: t.Context()}, request{})
	testkit.WantText(t, string(answer.body), `"command":"broken"`, `"ok":false`, "oops")
}

func FuzzRequest(f *testing.F) {
	f.Add([]byte(`{"start_utc":1.5,"end_utc":2e3,"k":3,"ef":null}`))
	echo := handle(func(_ call, params protocol.SearchParams) (protocol.SearchParams, error) { return params, nil })
	f.Fuzz(func(t *testing.T, text []byte) {
		fields, err := parseRequest(text)
		var decoded any
		if err == nil {
			decoded, err = echo.run(call{}, fields)
		}
		if err != nil {
			if protocol.CodeOf(err) != protocol.BadRequest || !json.Valid(failure("", err).body) {
				t.Fatalf("refused with %v", err)
			}
		} else if params := decoded.(protocol.SearchParams); min(params.Start, params.End) < 0 || max(params.Start, params.End) > protocol.MaxSeconds {
			t.Fatalf("accepted %+v", params)
		}
	})
}
