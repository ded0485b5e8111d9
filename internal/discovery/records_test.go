package discovery

import (
	"slices"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"skill/internal/testkit"
)

func packed(tb testing.TB, message *dns.Msg) []byte {
	packet, err := message.Pack()
	testkit.Check(tb, err)
	return packet
}

func queryFor(tb testing.TB, names ...string) []byte {
	query := &dns.Msg{MsgHdr: dns.MsgHdr{Id: 7}}
	for _, name := range names {
		query.Question = append(query.Question, dns.Question{Name: name, Qtype: dns.TypePTR, Qclass: dns.ClassINET})
	}
	return packed(tb, query)
}

func TestTheRecordsSayNothingButThePort(t *testing.T) {
	zone, err := newZone(4321)
	testkit.Check(t, err)
	reply := answer(zone, queryFor(t, "_SKILL._tcp.local.", serviceName), false)
	var got []string
	for _, record := range reply.Answer {
		got = append(got, strings.Join(strings.Fields(record.String()), " "))
	}
	want := []string{
		"_skill._tcp.local. 120 IN PTR skill._skill._tcp.local.",
		"skill._skill._tcp.local. 120 IN SRV 10 1 4321 skilld-loopback.local.",
		"skilld-loopback.local. 120 IN A 127.0.0.1",
		`skill._skill._tcp.local. 120 IN TXT "version=1" "format=json"`,
	}
	if !slices.Equal(got, want) || reply.Id != 0 || len(reply.Question)+len(reply.Extra)+len(reply.Ns) != 0 {
		t.Errorf("answered %v", reply)
	}
	if oneShot := answer(zone, queryFor(t, serviceName), true); oneShot.Id != 7 || len(oneShot.Question) != 1 || oneShot.Answer[0].Header().Ttl != 10 {
		t.Errorf("a one-shot asker got %v", oneShot)
	}
	if other := answer(zone, queryFor(t, "_ipp._tcp.local."), false); other != nil {
		t.Errorf("answered for a printer: %v", other)
	}
}

func TestOnlyLiveRecordsOfOurServiceGivePorts(t *testing.T) {
	var records []dns.RR
	for _, text := range []string{
		"other._SKILL._tcp.local. 120 IN SRV 0 0 1001 h.local.",
		"skill._skill._tcp.local. 0 IN SRV 0 0 1002 h.local.",
		"skill._ipp._tcp.local. 120 IN SRV 0 0 1003 h.local.",
		"skill._skill._tcp.local. 120 IN SRV 0 0 0 h.local.",
	} {
		record, err := dns.NewRR(text)
		testkit.Check(t, err)
		records = append(records, record)
	}
	message := response(nil)
	message.Extra = records
	if ports := announcedPorts(packed(t, message)); !slices.Equal(ports, []uint16{1001}) {
		t.Errorf("ports %v", ports)
	}
}

func FuzzPacket(f *testing.F) {
	zone, err := newZone(4321)
	testkit.Check(f, err)
	f.Add(queryFor(f, serviceName, serviceName, "_services._dns-sd._udp.local."))
	f.Add(packed(f, answer(zone, queryFor(f, serviceName), true)))
	f.Fuzz(func(t *testing.T, packet []byte) {
		ports, reply := announcedPorts(packet), answer(zone, packet, true)
		if reply == nil {
			return
		}
		if len(ports) > 0 || len(reply.Answer) > 5 {
			t.Fatalf("gave ports %v and the answer %v", ports, reply)
		}
		if sent, err := reply.Pack(); err == nil && answer(zone, sent, true) != nil {
			t.Fatal("two daemons would answer each other for ever")
		}
	})
}
