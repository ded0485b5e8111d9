package lsl

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

const (
	handshakeTimeout = 10 * time.Second
	clockInterval    = 5 * time.Second
	// backlogSeconds is how much the outlet is asked to hold while we do not read.
	backlogSeconds = 60
)

// dial connects to a stream. Closing the connection is the caller's job; release parts it from the context.
func dial(ctx context.Context, info Info) (conn net.Conn, release func() bool, err error) {
	conn, err = (&net.Dialer{Timeout: handshakeTimeout}).DialContext(ctx, "tcp4", info.Data.String())
	if err != nil {
		return nil, nil, err
	}
	_ = conn.SetDeadline(time.Now().Add(handshakeTimeout))
	return conn, context.AfterFunc(ctx, func() { conn.Close() }), nil
}

// Describe fetches a resolved stream's channels.
func Describe(ctx context.Context, info Info) (Info, error) {
	conn, release, err := dial(ctx, info)
	if err != nil {
		return Info{}, err
	}
	defer conn.Close()
	defer release()
	if _, err := io.WriteString(conn, "LSL:fullinfo\r\n"); err != nil {
		return Info{}, err
	}
	text, err := io.ReadAll(io.LimitReader(conn, maxInfoSize))
	if err != nil {
		return Info{}, err
	}
	full, err := parseInfo(text, info.Data.Addr())
	if err != nil {
		return Info{}, err
	}
	if full.UID != info.UID {
		return Info{}, errors.New("another stream has taken its port")
	}
	info.Channels = full.Channels
	return info, nil
}

// Inlet is a connection to one outlet. It does not outlive it: resolve again and open another.
type Inlet struct {
	conn     net.Conn
	decoder  *decoder
	offset   atomic.Pointer[float64]
	stop     context.CancelFunc
	tracking sync.WaitGroup
}

// OpenInlet subscribes to a resolved stream. The context bounds only that.
func OpenInlet(ctx context.Context, info Info) (*Inlet, error) {
	inlet := &Inlet{}
	inlet.measure(ctx, info) // first, so that no samples pile up meanwhile
	conn, release, err := dial(ctx, info)
	if err != nil {
		return nil, err
	}
	defer release()
	if inlet.decoder, err = subscribe(conn, info); err != nil {
		conn.Close()
		return nil, err
	}
	_ = conn.SetDeadline(time.Time{})
	inlet.conn = conn
	ctx, inlet.stop = context.WithCancel(context.WithoutCancel(ctx))
	inlet.tracking.Go(func() {
		for {
			select {
			case <-time.After(clockInterval):
				inlet.measure(ctx, info)
			case <-ctx.Done():
				return
			}
		}
	})
	return inlet, nil
}

// measure keeps the last offset if the outlet does not answer.
func (i *Inlet) measure(ctx context.Context, info Info) {
	if offset, err := measureOffset(ctx, info.Service); err == nil {
		i.offset.Store(&offset)
	}
}

func subscribe(conn io.ReadWriter, info Info) (*decoder, error) {
	const irregularRate = 100 // as liblsl reckons it
	_, err := fmt.Fprintf(conn, "LSL:streamfeed/%[1]d %[2]s\r\nNative-Byte-Order: 1234\r\nEndian-Performance: 0\r\n"+
		"Has-IEEE754-Floats: 1\r\nSupports-Subnormals: 1\r\nValue-Size: %[3]d\r\nData-Protocol-Version: %[1]d\r\n"+
		"Max-Buffer-Length: %[4]d\r\nMax-Chunk-Length: 0\r\n\r\n",
		protocolVersion, info.UID, info.Format.size(), int(min(max(info.Rate, irregularRate)*backlogSeconds, 1<<20)))
	if err != nil {
		return nil, err
	}
	from := bufio.NewReaderSize(conn, 64<<10)
	order, err := readAcceptance(from, info.UID)
	if err != nil {
		return nil, err
	}
	want := testPattern(info.Format, info.ChannelCount, order)
	got := make([]byte, len(want))
	if _, err := io.ReadFull(from, got); err != nil {
		return nil, err
	}
	if !bytes.Equal(got, want) {
		return nil, errors.New("its test samples are wrong, so its values cannot be trusted")
	}
	return &decoder{from: from, info: info, order: order}, nil
}

func readAcceptance(from *bufio.Reader, uid string) (byteOrder, error) {
	const tooOld = "if its liblsl is older than 1.10, update that"
	status, err := readLine(from)
	if words := strings.Fields(status); len(words) < 2 || !strings.HasPrefix(status, "LSL/") || words[1] != "200" {
		if status == "" && err != nil {
			return nil, fmt.Errorf("it did not answer (%w); %s", err, tooOld)
		}
		return nil, fmt.Errorf("it answered %.80q", status)
	}
	headers, err := readHeaders(from)
	switch {
	case err != nil:
		return nil, err
	case headers["data-protocol-version"] != strconv.Itoa(protocolVersion):
		return nil, fmt.Errorf("it sends protocol %.20q; %s", cmp.Or(headers["data-protocol-version"], "100"), tooOld)
	case !strings.EqualFold(cmp.Or(headers["uid"], uid), uid):
		return nil, errors.New("another stream has taken its port")
	}
	switch order := headers["byte-order"]; order {
	case "1234", "0", "":
		return binary.LittleEndian, nil
	case "4321":
		return binary.BigEndian, nil
	default:
		return nil, fmt.Errorf("its byte order %.20q is unknown", order)
	}
}

// Read waits for a sample, and gives it with those that came along with it.
// An error ends the inlet, and may follow some samples. Close interrupts it.
func (i *Inlet) Read() ([]Sample, error) {
	const maxValues = 1 << 14
	var samples []Sample
	for {
		sample, err := i.decoder.next()
		if err != nil {
			return samples, err
		}
		samples = append(samples, sample)
		if len(samples)*i.decoder.info.ChannelCount >= maxValues || i.decoder.info.Format == String || i.decoder.from.Buffered() == 0 {
			return samples, nil
		}
	}
}

// ClockOffset gives what to subtract from a stamp to have it in Seconds, and
// false if the outlet has never answered. Any goroutine may call it.
func (i *Inlet) ClockOffset() (float64, bool) {
	if offset := i.offset.Load(); offset != nil {
		return *offset, true
	}
	return 0, false
}

// Close ends the subscription. Any goroutine may call it, and more than once.
func (i *Inlet) Close() {
	i.stop()
	i.conn.Close()
	i.tracking.Wait()
}
