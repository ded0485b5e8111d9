// Package lsl speaks the Lab Streaming Layer's protocol 1.10 over IPv4, as
// liblsl does: Resolve finds streams, an Inlet reads one, and a Server publishes Outlets.
package lsl

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
)

// Limits on what the other side may send.
const (
	maxChannels = 4096
	maxInfoSize = 4 << 20
	maxDatagram = 65536
	maxLine     = 4096
)

const (
	protocolVersion = 110
	defaultSession  = "default"
)

// Info describes a stream.
type Info struct {
	Name, Type string
	// SourceID stays the same when the stream's program restarts, so that inlets can find it again.
	SourceID     string
	ChannelCount int
	Rate         float64 // nominal, in Hz; 0 if irregular
	Format       Format
	// Channels may be shorter than ChannelCount, or longer. Resolve leaves it empty; Describe fills it.
	Channels []Channel

	// UID names one run of one outlet. It and the addresses are set by Resolve.
	UID           string
	Data, Service netip.AddrPort
}

// Channel is what a stream's metadata says of one channel.
type Channel struct {
	Label string `xml:"label"`
	Unit  string `xml:"unit,omitempty"`
	Type  string `xml:"type,omitempty"`
}

// document is an Info as it travels.
type document struct {
	XMLName       xml.Name `xml:"info"`
	Name          string   `xml:"name"`
	Type          string   `xml:"type"`
	ChannelCount  int      `xml:"channel_count"`
	Format        Format   `xml:"channel_format"`
	SourceID      string   `xml:"source_id"`
	Rate          decimal  `xml:"nominal_srate"`
	Version       decimal  `xml:"version"`
	CreatedAt     decimal  `xml:"created_at"`
	UID           string   `xml:"uid"`
	Session       string   `xml:"session_id"`
	Hostname      string   `xml:"hostname"`
	V4Address     string   `xml:"v4address"`
	V4DataPort    uint16   `xml:"v4data_port"`
	V4ServicePort uint16   `xml:"v4service_port"`
	V6Address     string   `xml:"v6address"`
	V6DataPort    uint16   `xml:"v6data_port"`
	V6ServicePort uint16   `xml:"v6service_port"`
	Desc          struct {
		Channels []Channel `xml:"channels>channel"`
	} `xml:"desc"`
}

// decimal is written without an exponent, which a query's XPath could not read.
type decimal float64

func (d decimal) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, float64(d), 'f', -1, 64), nil
}

func (i Info) document(hostname string, createdAt float64) document {
	d := document{
		Name: i.Name, Type: i.Type, ChannelCount: i.ChannelCount, Format: i.Format, SourceID: i.SourceID,
		Rate: decimal(i.Rate), Version: protocolVersion / 100.0, CreatedAt: decimal(createdAt), UID: i.UID,
		Session: defaultSession, Hostname: hostname, V4DataPort: i.Data.Port(), V4ServicePort: i.Service.Port(),
	}
	d.Desc.Channels = i.Channels
	return d
}

func (d document) encode() []byte {
	text, _ := xml.Marshal(d) // strings and numbers cannot fail
	return append([]byte("<?xml version=\"1.0\"?>\n"), text...)
}

// parseInfo reads what a host sent. It ignores the addresses in the text, which could point anywhere.
func parseInfo(text []byte, host netip.Addr) (Info, error) {
	info, err := decodeInfo(text, host)
	if err != nil {
		return Info{}, err
	}
	if info.UID == "" || strings.ContainsFunc(info.UID, func(r rune) bool { return r <= ' ' }) {
		return Info{}, fmt.Errorf("its uid is %.40q", info.UID)
	}
	return info, info.validate()
}

// ParseRecorded reads a description that a file holds, which needs no name, uid or address.
func ParseRecorded(text []byte) (Info, error) {
	info, err := decodeInfo(text, netip.Addr{})
	if err != nil {
		return Info{}, err
	}
	if info.Name == "" {
		info.Name = "unnamed"
	}
	return info, info.validate()
}

func decodeInfo(text []byte, host netip.Addr) (Info, error) {
	var d document
	if err := xml.Unmarshal(wellFormed(text), &d); err != nil {
		return Info{}, fmt.Errorf("its description is damaged: %w", err)
	}
	return Info{
		Name: d.Name, Type: d.Type, SourceID: d.SourceID, ChannelCount: d.ChannelCount, Rate: float64(d.Rate),
		Format: d.Format, Channels: d.Desc.Channels, UID: d.UID,
		Data: netip.AddrPortFrom(host, d.V4DataPort), Service: netip.AddrPortFrom(host, d.V4ServicePort),
	}, nil
}

// controlReference matches how liblsl writes a control character, which XML forbids.
var controlReference = regexp.MustCompile(`&#(0?[0-8]|1[124-9]|2\d|3[01]);`)

// wellFormed replaces what liblsl passes on unchecked, such as a unit in Latin-1.
func wellFormed(text []byte) []byte {
	const replacement = "\uFFFD"
	return controlReference.ReplaceAllLiteral(bytes.ToValidUTF8(text, []byte(replacement)), []byte(replacement))
}

func (i Info) validate() error {
	const maxRate = 1e9
	switch {
	case i.Name == "":
		return errors.New("it has no name")
	case i.ChannelCount < 1 || i.ChannelCount > maxChannels:
		return fmt.Errorf("it has %d channels, outside 1-%d", i.ChannelCount, maxChannels)
	case !(i.Rate >= 0 && i.Rate <= maxRate):
		return fmt.Errorf("its rate is %g Hz", i.Rate)
	case i.Format != String && i.Format.size() == 0:
		return fmt.Errorf("its channel format %.40q is unknown", i.Format)
	}
	return nil
}
