package ssdp

import (
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"skill/internal/acquire"
	"skill/internal/acquire/openbci"
	"skill/internal/testkit"
	"skill/internal/testkit/netns"
)

const (
	shieldReply = "HTTP/1.1 200 OK\r\nSERVER: Arduino/1.0 UPNP/1.1 PTW-0001-1A2B/929000226503\r\nUSN: uuid:1\r\nLOCATION: http://127.0.0.99:80/description.xml\r\n\r\n"
	galeaReply  = "HTTP/1.1 200 OK\r\nLOCATION: http://127.0.0.3\r\nUSN: uuid:G-17::upnp:rootdevice\r\n\r\n"
	lampReply   = "HTTP/1.1 200 OK\r\nSERVER: Lamp/1.0\r\nUSN: uuid:2::urn:schemas-upnp-org:device:Basic:1\r\n\r\n"
)

func TestScanListsEachDeviceOnceUnderTheAddressItAnsweredFrom(t *testing.T) {
	if testing.Short() {
		t.Skip("listens for 3 s")
	}
	if !netns.Enter(t) {
		return
	}
	listener, err := net.ListenMulticastUDP("udp4", nil, net.UDPAddrFromAddrPort(group))
	testkit.Check(t, err)
	defer listener.Close()
	go func() {
		request := make([]byte, 512)
		n, searcher, err := listener.ReadFromUDP(request)
		if err != nil || !strings.Contains(string(request[:n]), "\r\nST: urn:schemas-upnp-org:device:Basic:1\r\n") {
			return
		}
		for last, reply := range map[byte]string{2: shieldReply, 3: galeaReply, 4: lampReply, 5: "\x00\xff"} {
			if device, err := net.DialUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, last)}, searcher); err == nil {
				_, _ = device.Write([]byte(reply))
				_, _ = device.Write([]byte(reply))
				device.Close()
			}
		}
	}()
	got, err := Scan(t.Context())
	testkit.Check(t, err)
	want := []acquire.Found{
		{Spec: "galea:127.0.0.3", Kind: "galea", Name: "UPnP device, perhaps a Galea", ID: "G-17"},
		{Spec: "wifi:127.0.0.2", Kind: "wifi", Name: "OpenBCI-1A2B", ID: "127.0.0.2"},
	}
	if !slices.Equal(got, want) {
		t.Errorf("found %+v, want %+v", got, want)
	}

	netns.IP(t, "route", "del", "224.0.0.0/4")
	_, err = Scan(t.Context())
	testkit.WantError(t, err, "cannot search the network", "put this computer on")
}

func FuzzRecognise(f *testing.F) {
	for _, reply := range []string{shieldReply, galeaReply, lampReply} {
		f.Add(reply)
	}
	f.Fuzz(func(t *testing.T, reply string) {
		found, ok := recognise(reply, netip.MustParseAddr("127.0.0.2"))
		if ok && (found.Spec != found.Kind+":127.0.0.2" || found.Name != openbci.Printable(found.Name) || strings.ContainsAny(found.ID, "\x1b\r\n")) {
			t.Errorf("found %+v", found)
		}
	})
}
