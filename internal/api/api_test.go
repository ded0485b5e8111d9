package api_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"
	"go.uber.org/goleak"

	"skill/internal/acquire/sim"
	"skill/internal/api"
	"skill/internal/testkit"
	"skill/internal/testkit/daemonkit"
)

const start = 1772409600

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// object is a decoded reply or event.
type object map[string]any

// at follows a path such as "result.results.0.timestamp".
func (o object) at(path string) any {
	var value any = map[string]any(o)
	for step := range strings.SplitSeq(path, ".") {
		switch container := value.(type) {
		case map[string]any:
			value = container[step]
		case []any:
			var i int
			if _, err := fmt.Sscan(step, &i); err != nil || i >= len(container) {
				return nil
			}
			value = container[i]
		default:
			return nil
		}
	}
	return value
}

func (o object) want(t *testing.T, wanted object) {
	t.Helper()
	for path, want := range wanted {
		if got := o.at(path); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s is %v, want %v", path, got, want)
		}
	}
}

func (o object) wantNumbers(t *testing.T, paths ...string) {
	t.Helper()
	for _, path := range paths {
		if _, ok := o.at(path).(float64); !ok {
			t.Errorf("%s is %v, not a number", path, o.at(path))
		}
	}
}

func decode(t *testing.T, text []byte) object {
	t.Helper()
	var decoded object
	if err := json.Unmarshal(text, &decoded); err != nil {
		t.Fatalf("%v: %.200s", err, text)
	}
	return decoded
}

// withToken adds the token, which systems other than Linux need.
func withToken(t *testing.T, d *daemonkit.Daemon) http.Header {
	token, err := d.Home.Token()
	testkit.Check(t, err)
	return http.Header{"Authorization": {"Bearer " + token}}
}

func request(t *testing.T, d *daemonkit.Daemon, route, body string, header http.Header) (int, object) {
	t.Helper()
	method, path, _ := strings.Cut(route, " ")
	r, err := http.NewRequest(method, fmt.Sprintf("http://127.0.0.1:%d%s", d.Port, path), strings.NewReader(body))
	testkit.Check(t, err)
	r.Header, r.Host, r.Close = header, header.Get("Host"), true
	response, err := (&http.Transport{}).RoundTrip(r)
	testkit.Check(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	testkit.Check(t, err)
	return response.StatusCode, decode(t, text)
}

type socket struct {
	t *testing.T
	*websocket.Conn
}

func dial(t *testing.T, d *daemonkit.Daemon) socket {
	t.Helper()
	conn, response, err := new(websocket.Dialer).Dial(fmt.Sprintf("ws://127.0.0.1:%d/", d.Port), withToken(t, d))
	testkit.Check(t, err)
	testkit.Check(t, response.Body.Close())
	testkit.Check(t, conn.SetReadDeadline(time.Now().Add(2*time.Minute)))
	t.Cleanup(func() { _ = conn.Close() })
	return socket{t, conn}
}

// next gives the next event of that name, or with "" the next reply.
func (s socket) next(event string) object {
	s.t.Helper()
	for {
		_, text, err := s.ReadMessage()
		testkit.Check(s.t, err)
		if frame := decode(s.t, text); frame["event"] == event || event == "" && frame["event"] == nil {
			return frame
		}
	}
}

func (s socket) send(text string) {
	testkit.Check(s.t, s.WriteMessage(websocket.TextMessage, []byte(text)))
}

func (s socket) ask(text string) object {
	s.send(text)
	return s.next("")
}

// recorded gives a daemon that has stored four epochs and lost its device.
func recorded(t *testing.T) *daemonkit.Daemon {
	source, dir := daemonkit.NewSteppedSource(sim.Options{Seed: 1}, start), t.TempDir()
	first := daemonkit.Start(t, dir, source)
	source.Advance(21 * time.Second)
	first.Stop()
	return daemonkit.Start(t, dir, nil)
}

func TestEveryTransportGivesTheSameAnswers(t *testing.T) {
	d := recorded(t)
	ws := dial(t, d)
	for _, c := range []struct {
		command, route, params string
		want                   object
		numbers                []string
	}{
		{"status", "GET /status", `"ignored":1`, object{"device.state": "disconnected", "session": nil, "scores": nil, "embeddings.total": 4}, []string{"daemon.port", "history.total_sessions"}},
		{"sessions", "GET /v1/sessions", `"ignored":1`, object{"sessions.0.day": "20260302", "sessions.0.n_epochs": 4, "sessions.0.simulated": true}, nil},
		{"session_metrics", "POST /session_metrics", `"start_utc":1772409600,"end_utc":1772409620.5`, object{"metrics.n_epochs": 4, "simulated": true},
			[]string{"metrics.focus", "metrics.focus_score", "first.hr", "second.rel_alpha"}},
		{"search", "POST /v1/search", `"start_utc":1772409600,"end_utc":1772409600`, object{"result.k": 10, "result.query_count": 1, "result.analysis.total_neighbors": 3,
			"result.analysis.top_days.0": "[20260302 3]", "result.results.0.neighbors.0.metadata.date": "20260302", "result.results.0.neighbors.0.simulated": true},
			[]string{"result.results.0.neighbors.0.distance", "result.results.0.neighbors.0.metrics.focus", "result.analysis.distance_stats.p25"}},
		{"compare", "POST /compare", `"a_start_utc":1772409600,"a_end_utc":1772409609,"b_start_utc":1772409610,"b_end_utc":1772409620`,
			object{"insights.n_epochs_a": 2, "b.n_epochs": 2}, []string{"insights.deltas.focus.pct", "insights.stats_a.hr.median"}},
		{"export", "POST /export", `"start_utc":1772409600,"end_utc":1772409620,"format":"json","inline":true`,
			object{"n_epochs": 4, "path": nil, "data.0.markers.0.sample": 0, "data.3.channels.1.channel": "AF7"}, []string{"data.3.embedding.31"}},
		{"list_labels", "GET /labels", `"limit":5`, object{"total": 0, "labels": "[]"}, nil},
		{"metrics", "GET /metrics", `"ignored":1`, object{"metrics.0.name": "focus"}, []string{"metrics.60.min"}},
	} {
		named := fmt.Sprintf(`{"command":%q,%s}`, c.command, c.params)
		_, tunnelled := request(t, d, "POST /", named, withToken(t, d))
		_, routed := request(t, d, c.route, "{"+c.params+"}", withToken(t, d))
		local, err := d.Client.Raw(t.Context(), []byte(named))
		testkit.Check(t, err)
		tunnelled.want(t, c.want)
		tunnelled.want(t, object{"command": c.command, "ok": true})
		tunnelled.wantNumbers(t, c.numbers...)
		for transport, reply := range map[string]object{"route": routed, "socket": decode(t, local), "WebSocket": ws.ask(named)} {
			if fmt.Sprint(reply) != fmt.Sprint(tunnelled) {
				t.Errorf("%s differs over the %s: %v", c.command, transport, reply)
			}
		}
	}
	saved := ws.ask(`{"command":"export","start_utc":0,"end_utc":1772409620,"path":"/elsewhere"}`)
	if text, err := os.ReadFile(saved["path"].(string)); err != nil || strings.Count(string(text), "\n") != 5 || !strings.HasPrefix(saved["path"].(string), d.Home.Path("exports")) {
		t.Errorf("export %v (%v)", saved, err)
	}
}

func TestBadRequestsNameTheCauseAndKeepTheConnection(t *testing.T) {
	d := daemonkit.Start(t, t.TempDir(), nil)
	ws := dial(t, d)
	for _, c := range []struct{ request, code, phrase string }{
		{`{"command":"status"`, "bad_request", "malformed JSON"},
		{``, "bad_request", "malformed JSON"},
		{`[1]`, "bad_request", "JSON object"},
		{`null`, "bad_request", "JSON object"},
		{`{"command":7}`, "bad_request", `"command" string`},
		{strings.Repeat("[", 20000), "bad_request", "depth"},
		{`{"command":"fly"}`, "unknown_command", `"fly"`},
		{`{"command":"search","start_utc":5}`, "bad_request", "end_utc is required"},
		{`{"command":"search","start_utc":"noon","end_utc":9}`, "bad_request", "start_utc must be Unix seconds"},
		{`{"command":"search","start_utc":0,"end_utc":1e300}`, "bad_request", "end_utc must be Unix seconds"},
		{`{"command":"search","start_utc":9,"end_utc":5}`, "bad_request", "reversed"},
		{`{"command":"search","start_utc":5,"end_utc":9}`, "no_data", "nothing was recorded"},
		{`{"command":"search","start_utc":5,"end_utc":9,"k":0}`, "bad_request", "k must be 1-100"},
		{`{"command":"search","start_utc":5,"end_utc":9,"k":1.5}`, "bad_request", "k must be a whole number"},
		{`{"command":"compare","a_start_utc":1,"a_end_utc":2,"b_start_utc":4,"b_end_utc":3}`, "bad_request", "range B: the range is reversed"},
		{`{"command":"export","start_utc":5,"end_utc":9,"format":"../x"}`, "bad_request", "unknown format"},
		{`{"command":"export","start_utc":5,"end_utc":9}`, "no_data", "nothing was recorded"},
		{`{"command":"label","text":" \n"}`, "bad_request", "empty"},
		{`{"command":"label","text":"x","label_start_utc":9999999999}`, "bad_request", "reversed"},
		{`{"command":"delete_label","label_id":4}`, "not_found", "no label 4"},
		{`{"command":"import","path":"night.edf"}`, "bad_request", "opens no path"},
		{`{"command":"label","text":"` + strings.Repeat("x", api.MaxRequestBytes) + `"}`, "too_large", "limit"},
	} {
		status, tunnelled := request(t, d, "POST /", c.request, withToken(t, d))
		for _, reply := range []object{ws.ask(c.request), tunnelled} {
			reply.want(t, object{"ok": false, "code": c.code})
			testkit.WantText(t, fmt.Sprint(reply["error"]), c.phrase)
		}
		if want := map[bool]int{false: 400, true: 413}[c.code == "too_large"]; status != want {
			t.Errorf("%.60s: status %d", c.request, status)
		}
	}
	if status, reply := request(t, d, "GET /nowhere", "", withToken(t, d)); status != http.StatusNotFound || reply["ok"] != false {
		t.Errorf("an unknown route: %d %v", status, reply)
	}
	if left, _ := os.ReadDir(d.Home.Path("exports")); len(left) != 0 {
		t.Errorf("a failed export left %v", left)
	}
}

func TestLabelsByRoute(t *testing.T) {
	d := daemonkit.Start(t, t.TempDir(), nil)
	ws := dial(t, d)
	for _, step := range []struct {
		route, body string
		want        object
	}{
		{"POST /v1/label", `{"text":" <b>tea</b> ","label_start_utc":100,"label_end_utc":160}`, object{"label_id": 1, "label.text": "<b>tea</b>", "label.eeg_start": 70, "label.eeg_end": 190}},
		{"PUT /v1/labels/1", `{"context":"green"}`, object{"label.text": "<b>tea</b>", "label.context": "green"}},
		{"GET /labels?start_utc=161", ``, object{"total": 0}},
		{"GET /status", ``, object{"labels.total": 1, "labels.recent.0.id": 1, "history": nil}},
		{"DELETE /labels/one", ``, object{"code": "bad_request"}},
		{"DELETE /labels/1", ``, object{"command": "delete_label", "ok": true}},
		{"GET /labels", ``, object{"total": 0}},
	} {
		_, reply := request(t, d, step.route, step.body, withToken(t, d))
		reply.want(t, step.want)
	}
	ws.next("label_created").want(t, object{"type": "label_created", "label_id": 1, "text": "<b>tea</b>", "command": nil})
}

func TestLiveEventsAndStatus(t *testing.T) {
	source := daemonkit.NewSteppedSource(sim.Options{Seed: 1}, start)
	d := daemonkit.Start(t, t.TempDir(), source)
	ws := dial(t, d)
	source.Advance(5500 * time.Millisecond)
	status, err := d.Client.Raw(t.Context(), []byte(`{"command":"status"}`))
	testkit.Check(t, err)
	live := decode(t, status)
	live.want(t, object{"device.state": "connected", "device.simulated": true, "device.kind": "sim", "session.n_epochs": 1, "device.serial_number": nil})
	live.wantNumbers(t, "scores.focus", "scores.focus_score", "scores.bands.rel_alpha", "scores.rel_alpha", "scores.epoch_timestamp",
		"signal_quality.tp9", "device.battery", "device.EXG_samples", "device.sample_count")

	bands := ws.next("eeg-bands")
	bands.want(t, object{"type": "eeg-bands", "payload.simulated": true, "payload.channels.3.channel": "TP10", "payload.focus": bands.at("payload.focus_score")})
	bands.wantNumbers(t, "ts_unix_ms", "payload.timestamp", "payload.focus", "payload.channels.0.high_gamma", "payload.channels.0.rel_theta")
	ws = dial(t, d)
	source.Advance(5 * time.Second)
	scores := ws.next("scores")
	scores.want(t, object{"timestamp": float64(start + 5), "payload": nil, "focus_score": 100 * scores["focus"].(float64)})
	health := ws.next("muse-status")
	health.want(t, object{"payload.state": "connected", "payload.simulated": true})
	health.wantNumbers(t, "payload.battery", "payload.sample_count")

	source.End()
	for health.at("payload.state") == "connected" {
		health = ws.next("muse-status")
	}
	ws.ask(`{"command":"status"}`).want(t, object{"device.connected": false, "scores": nil, "session": nil, "signal_quality": "map[]", "embeddings.total": 2})
}

func TestAClientThatDoesNotReadLosesEventsButNoReplyAndNoSignal(t *testing.T) {
	source := daemonkit.NewSteppedSource(sim.Options{Seed: 1}, start)
	d := daemonkit.Start(t, t.TempDir(), source)
	slow := dial(t, d)
	// These replies overfill the socket's buffers, so the daemon cannot write to this client.
	const requests, seconds = 800, 50
	for range requests {
		slow.send(`{"command":"metrics"}`)
	}
	source.Advance(seconds*time.Second + time.Second)
	if status, err := d.Client.Status(t.Context()); err != nil || status.Value.Session.Epochs != seconds/5 {
		t.Fatalf("%s (%v)", status.JSON, err)
	}
	for range requests {
		slow.next("").want(t, object{"command": "metrics"})
	}
}
