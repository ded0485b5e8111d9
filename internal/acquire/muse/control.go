package muse

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"skill/internal/acquire/ble"
)

var controlUUID = characteristic(0x01)

const (
	// replyTime is how long a command waits for its reply. Streaming needs none, so silence is no error.
	replyTime = 2 * time.Second
	// longestReply is several times the longest known.
	longestReply = 2048
)

// reply is one JSON object from the headset.
type reply map[string]any

func (r reply) refusal() bool {
	code, ok := r["rc"].(float64)
	return ok && code != 0
}

// replyParser joins fragments into replies, which are flat objects.
type replyParser struct{ text []byte }

// feed takes a notification: a count, that many bytes of text, and stale bytes.
func (p *replyParser) feed(fragment []byte) []reply {
	if len(fragment) == 0 || int(fragment[0]) >= len(fragment) {
		return nil
	}
	var replies []reply
	for _, char := range fragment[1 : 1+int(fragment[0])] {
		if char == '{' || len(p.text) == longestReply {
			p.text = p.text[:0]
		}
		p.text = append(p.text, char)
		if char == '}' {
			var r reply
			if json.Unmarshal(p.text, &r) == nil {
				replies = append(replies, r)
			}
			p.text = p.text[:0]
		}
	}
	return replies
}

// control commands a headset, and keeps what it said of itself.
type control struct {
	conn   ble.Conn
	parser replyParser
	facts  reply
	preset string
	// pace is the least time from one question to the next.
	pace time.Duration
	// keepAlive is the command that tells the headset that it is still wanted.
	keepAlive string
}

func (c *control) send(ctx context.Context, command string) error {
	frame := fmt.Appendf([]byte{byte(len(command) + 1)}, "%s\n", command)
	if err := c.conn.Write(ctx, controlUUID, frame); err != nil {
		return fmt.Errorf("sending %q: %w", command, err)
	}
	return nil
}

// ask sends a command and waits for the reply, which is nil if none comes. It
// discards signal, which can only be that of an earlier session.
func (c *control) ask(ctx context.Context, command string) (reply, error) {
	if err := c.send(ctx, command); err != nil {
		return nil, err
	}
	var answer reply
	sent, timer := time.Now(), time.NewTimer(replyTime)
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-timer.C:
			return answer, nil
		case n, ok := <-c.conn.Notifications():
			if !ok {
				return nil, c.conn.Err()
			}
			if n.Characteristic != controlUUID {
				continue
			}
			for _, answer = range c.parser.feed(n.Value) {
				c.learn(answer)
				timer.Reset(c.pace - time.Since(sent))
			}
		}
	}
}

func (c *control) askEach(ctx context.Context, commands ...string) error {
	for _, command := range commands {
		if _, err := c.ask(ctx, command); err != nil {
			return err
		}
	}
	return nil
}

// choosePreset sets the first of the presets that the headset does not refuse.
func (c *control) choosePreset(ctx context.Context, presets ...string) error {
	for _, preset := range presets {
		answer, err := c.ask(ctx, preset)
		if err != nil {
			return err
		}
		if !answer.refusal() {
			c.preset = preset
			return nil
		}
	}
	return fmt.Errorf("it refuses preset %s; switch it off and on, or update its firmware with the Muse app", strings.Join(presets, " and "))
}

func (c *control) learn(r reply) {
	if c.facts == nil {
		c.facts = reply{}
	}
	for _, key := range [...]string{"fw", "hw", "sn", "bp"} {
		if value, ok := r[key]; ok {
			c.facts[key] = value
		}
	}
}

func (c *control) text(key string) string {
	text, _ := c.facts[key].(string)
	return ble.Printable(text)
}

// battery gives the percentage in the last status.
func (c *control) battery() (percent float64, known bool) {
	percent, known = c.facts["bp"].(float64)
	return percent, known
}
