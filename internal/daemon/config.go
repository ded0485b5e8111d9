package daemon

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"skill/internal/acquire/devices"
	"skill/internal/protocol"
)

// readAtStart are the keys that a running daemon cannot follow.
var readAtStart = []string{"auth", "mdns", "port"}

// Get reads the file, which the user may have edited since the start.
func (o *owner) Get(params protocol.ConfigParams) (protocol.ConfigReply, error) {
	reply := protocol.ConfigReply{Path: o.settings.path, Preferences: map[string]json.RawMessage{}, RestartNeeded: []string{}, Notes: []string{}}
	saved, err := readPreferences(o.settings.path)
	if err != nil {
		return reply, err
	}
	names := slices.Sorted(maps.Keys(saved.keys()))
	if params.Key != "" {
		names = []string{params.Key}
	}
	for _, name := range names {
		key, err := saved.key(name)
		if err != nil {
			return reply, badRequest(err)
		}
		if reply.Preferences[name], err = json.Marshal(key.target); err != nil {
			return reply, err
		}
		followed := o.settings.current()
		if slices.Contains(readAtStart, name) {
			followed = &o.folder.preferences
		}
		if !reflect.DeepEqual(key.target, followed.keys()[name].target) {
			reply.RestartNeeded = append(reply.RestartNeeded, name)
		}
	}
	return reply, nil
}

// Set writes a preference, and follows it at once where it can.
func (o *owner) Set(params protocol.SetConfigParams) (protocol.ConfigReply, error) {
	value, err := valueFromClient(params)
	if err != nil {
		return protocol.ConfigReply{}, badRequest(err)
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	before := o.settings.current()
	values := map[string]any{params.Key: value}
	if params.Key == keySource {
		values[keyAutoConnect] = true
	}
	if err := o.settings.change(values); err != nil {
		return protocol.ConfigReply{}, err
	}
	changed := !reflect.DeepEqual(before.keys()[params.Key].target, o.settings.current().keys()[params.Key].target)
	notes := o.follow(params.Key, changed)
	reply, err := o.Get(protocol.ConfigParams{Key: params.Key})
	reply.Notes = append(reply.Notes, notes...)
	return reply, err
}

// valueFromClient takes "60" for 60, since a command line has only text, and refuses a source that names a file.
func valueFromClient(params protocol.SetConfigParams) (json.RawMessage, error) {
	var blank Preferences
	key, err := blank.key(params.Key)
	var text string
	if err != nil || json.Unmarshal(params.Value, &text) != nil {
		return params.Value, err
	}
	if params.Key == keySource {
		_, err = devices.ParseFromClient(text)
	}
	if reflect.TypeOf(key.target).Elem().Kind() != reflect.String && json.Valid([]byte(text)) && strings.TrimSpace(text) != "null" {
		return json.RawMessage(text), nil
	}
	return params.Value, err
}

// follow acts on a preference that was just set, and gives notes for the user.
func (o *owner) follow(name string, changed bool) []string {
	preferences := o.settings.current()
	switch {
	case name == keySource:
		return o.followSource(preferences.preferred())
	case name == keyLSLOutlet:
		o.publisher.reach(preferences.LSLOutlet)
		if notes := o.publisher.warnings(); notes != nil || preferences.LSLOutlet != reachLAN {
			return notes
		}
		return []string{"LSL has no authentication: anyone on this network can now read your EEG"}
	case name == keyRetention:
		return o.retention.Chosen(time.Now())
	case !changed:
	case name == keyAutoConnect:
		return []string{"this counts when skilld starts; `skill connect` and `skill disconnect` act at once"}
	case name == keyLSLSearch && strings.HasPrefix(sourceOf(o.live().Device), devices.LSL), name == keyMains, name == keyStoreRaw, name == keyMontages:
		return o.beginAfresh()
	}
	return nil
}

func (o *owner) followSource(spec devices.Spec) []string {
	var notes []string
	if spec.Kind == devices.Sim {
		notes = append(notes, "simulated signal now goes into this archive, also after a restart, until `skill forget`")
	}
	if l, connected := o.device.connection(); connected && l.spec == spec {
		return notes
	}
	if o.halt(); spec.Kind != devices.None {
		t := o.newTarget(spec)
		t.trusted = true
		o.run(t)
		notes = append(notes, "`skill status` shows whether it connects")
	}
	return notes
}

// beginAfresh starts a new recording, since one keeps the preferences that it began with.
func (o *owner) beginAfresh() []string {
	l, connected := o.device.connection()
	if connected && l.spec.Kind == devices.Replay {
		return []string{"the replay goes on as it began; this counts from the next recording"}
	}
	targets := o.halt()
	for _, t := range targets {
		if t.spec.Kind == devices.LSL {
			t.Handle = o.newTarget(t.spec).Handle
		}
	}
	if o.run(targets...); connected {
		return []string{"the device is being connected afresh, for a new recording"}
	}
	return nil
}
