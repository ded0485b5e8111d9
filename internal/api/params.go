package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"strings"

	"skill/internal/protocol"
)

// request holds a command's parameters, still encoded.
type request map[string]json.RawMessage

func parseRequest(text []byte) (request, error) {
	var fields request
	err := json.Unmarshal(text, &fields)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, protocol.Errorf(protocol.BadRequest, "malformed JSON at byte %d: %v", syntax.Offset, syntax)
	}
	if err != nil || fields == nil {
		return nil, protocol.Errorf(protocol.BadRequest, `a request must be a JSON object, such as {"command":"status"}`)
	}
	return fields, nil
}

// param is one field of a command's parameter struct.
type param struct {
	name     string
	doc      string
	required bool
	kind     reflect.Kind
	index    []int
}

// handler runs a command, and describes its parameters.
type handler struct {
	params []param
	run    func(call, request) (any, error)
}

// handle makes a handler of a typed function.
func handle[P, R any](run func(call, P) (R, error)) handler {
	params := paramsOf(reflect.TypeFor[P]())
	return handler{params, func(c call, fields request) (any, error) {
		var decoded P
		for _, param := range params {
			if err := param.decode(fields[param.name], reflect.ValueOf(&decoded).Elem()); err != nil {
				return nil, err
			}
		}
		return run(c, decoded)
	}}
}

func paramsOf(structType reflect.Type) []param {
	var params []param
	for _, field := range reflect.VisibleFields(structType) {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name == "" {
			continue
		}
		kind := field.Type.Kind()
		if kind == reflect.Pointer {
			kind = field.Type.Elem().Kind()
		}
		params = append(params, param{name, field.Tag.Get("doc"), options != "omitempty", kind, field.Index})
	}
	return params
}

func (p param) decode(text json.RawMessage, into reflect.Value) error {
	if text == nil || bytes.Equal(text, []byte("null")) {
		if p.required {
			return protocol.Errorf(protocol.BadRequest, "%s is required (%s)", p.name, p.doc)
		}
		return nil
	}
	err := json.Unmarshal(text, into.FieldByIndex(p.index).Addr().Interface())
	if explained, ok := errors.AsType[*protocol.Error](err); ok {
		return protocol.Errorf(protocol.BadRequest, "%s %s", p.name, explained.Message)
	}
	if err != nil {
		return protocol.Errorf(protocol.BadRequest, "%s must be %s, not %.40s", p.name, p.expected(), text)
	}
	return nil
}

func (p param) expected() string {
	switch p.kind {
	case reflect.String:
		return "a string"
	case reflect.Bool:
		return "true or false"
	case reflect.Float64:
		return "a number"
	}
	return "a whole number"
}

// fromText encodes a value from a URL, where nothing marks a string.
func (p param) fromText(text string) json.RawMessage {
	if p.kind != reflect.String && json.Valid([]byte(text)) {
		return json.RawMessage(text)
	}
	quoted, _ := json.Marshal(text) // a string always encodes
	return quoted
}
