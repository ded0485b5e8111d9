package discovery

import (
	"net"
	"slices"
	"strings"

	"github.com/hashicorp/mdns"
	"github.com/miekg/dns"
)

// oneShotTTL is the longest that RFC 6762, section 6.7, allows for an asker that is no mDNS cache.
const oneShotTTL = 10

// newZone gives the address 127.0.0.1 on every link, since the API listens nowhere else.
func newZone(port int) (mdns.Zone, error) {
	return mdns.NewMDNSService(instance, serviceType, "local.", hostName, port, []net.IP{localhost}, []string{"version=1", "format=json"})
}

func browseQuestion() dns.Question {
	return dns.Question{Name: serviceName, Qtype: dns.TypePTR, Qclass: dns.ClassINET}
}

func response(records []dns.RR) *dns.Msg {
	return &dns.Msg{MsgHdr: dns.MsgHdr{Response: true, Authoritative: true}, Compress: true, Answer: records}
}

func withTTL(records []dns.RR, seconds uint32) []dns.RR {
	for _, record := range records {
		record.Header().Ttl = seconds
	}
	return records
}

// answer gives the response to a packet, or nil if it asks nothing of the
// zone. A one-shot asker gets an ordinary DNS response, with its ID and questions.
func answer(zone mdns.Zone, packet []byte, oneShot bool) *dns.Msg {
	var query dns.Msg
	if query.Unpack(packet) != nil || query.Response || query.Opcode != dns.OpcodeQuery || query.Rcode != dns.RcodeSuccess {
		return nil
	}
	var records []dns.RR
	for _, question := range query.Question {
		question.Name = strings.ToLower(question.Name)
		records = append(records, zone.Records(question)...)
	}
	if len(records) == 0 {
		return nil
	}
	reply := response(dns.Dedup(records, nil))
	if oneShot {
		reply.Id, reply.Question, reply.Answer = query.Id, query.Question, withTTL(reply.Answer, oneShotTTL)
	}
	return reply
}

// announcedPorts reads a response. It ignores addresses: clients connect only to 127.0.0.1.
func announcedPorts(packet []byte) (ports []uint16) {
	var reply dns.Msg
	if reply.Unpack(packet) != nil || !reply.Response {
		return nil
	}
	for _, record := range slices.Concat(reply.Answer, reply.Extra) {
		if srv, ok := record.(*dns.SRV); ok && srv.Port != 0 && srv.Hdr.Ttl != 0 && dns.IsSubDomain(serviceName, srv.Hdr.Name) {
			ports = append(ports, srv.Port)
		}
	}
	return ports
}
