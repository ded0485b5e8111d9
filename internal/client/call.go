package client

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"

	"skill/internal/protocol"
)

// Reply is a daemon's answer.
type Reply[T any] struct {
	Value T
	// JSON is the reply as it came. It is also set when the daemon reported a failure.
	JSON []byte
}

func decode[T any](body []byte, err error) (Reply[T], error) {
	reply := Reply[T]{JSON: body}
	if err == nil {
		err = json.Unmarshal(body, &reply.Value)
	}
	return reply, err
}

func call[T any](ctx context.Context, c *Client, command string, params any) (Reply[T], error) {
	request, err := protocol.Flatten(map[string]string{"command": command}, params)
	if err != nil {
		return Reply[T]{}, err
	}
	return decode[T](c.Raw(ctx, request))
}

// Raw sends a request as it is, and gives the reply, which is an error too unless it is ok.
func (c *Client) Raw(ctx context.Context, request []byte) ([]byte, error) {
	return c.exchange(ctx, http.MethodPost, "/", bytes.NewReader(request))
}

func (c *Client) exchange(ctx context.Context, method, path string, body io.Reader) ([]byte, error) {
	response, err := c.send(ctx, method, path, body)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	return readReply(response.Body)
}

func (c *Client) send(ctx context.Context, method, path string, body io.Reader) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, "http://"+c.host+path, body)
	if err != nil {
		return nil, err
	}
	request.Header = c.header()
	response, err := c.http.Do(request)
	if err != nil {
		return nil, lost(err)
	}
	return response, nil
}

func (c *Client) header() http.Header {
	header := http.Header{}
	if c.token != "" {
		header.Set("Authorization", "Bearer "+c.token)
	}
	return header
}

func lost(err error) error { return fmt.Errorf("lost the connection to skilld: %w", rootCause(err)) }

func readReply(r io.Reader) ([]byte, error) {
	body, err := io.ReadAll(r)
	if err != nil {
		return nil, lost(err)
	}
	var envelope protocol.Envelope
	if json.Unmarshal(body, &envelope) != nil || !envelope.OK && envelope.Code == "" {
		return nil, fmt.Errorf("another program answered: %.60q", body)
	}
	return bytes.TrimSpace(body), envelope.Err()
}
