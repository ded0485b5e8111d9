package lsl

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"net/netip"
	"reflect"
	"strings"
	"testing"

	"skill/internal/testkit"
)

var cap3 = Info{
	Name: `Jo's <b>"cap"</b> & µ`, Type: "EEG", SourceID: "amp-7", ChannelCount: 3, Rate: 256, Format: Float32, UID: "u1",
	Channels: []Channel{{"C3", "µV", "EEG"}, {"]]></label>", "µV", "EEG"}, {"EOG", "mV", "EOG"}},
	Data:     netip.AddrPortFrom(loopback, 16573), Service: netip.AddrPortFrom(loopback, 16572),
}

var cap3XML = cap3.document("host", 1).encode()

func TestTextStaysTextInXML(t *testing.T) {
	if got, err := parseInfo(cap3XML, loopback); err != nil || !reflect.DeepEqual(got, cap3) {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestDescriptionsFromOthers(t *testing.T) {
	with := func(old, changed string) (Info, error) {
		return parseInfo(bytes.Replace(cap3XML, []byte(old), []byte(changed), 1), loopback)
	}
	if got, err := with("µV", "\xb5V&#27;&#09;"); err != nil || got.Channels[0].Unit != "\uFFFDV\uFFFD\t" {
		t.Errorf("Latin-1 and control characters: %+v, %v", got, err)
	}
	if got, err := with("<v4address>", "<v4address>192.0.2.9"); err != nil || got.Data != cap3.Data {
		t.Errorf("a description sent us to %v, %v", got.Data, err)
	}
	for _, c := range [][3]string{
		{">3<", ">99999999<", "99999999 channels"}, {">256<", ">NaN<", "rate"}, {"float32", "undefined", "format"},
		{"u1", "u1&#13;&#10;Key: x", "uid"}, {"</info>", "", "damaged"},
	} {
		_, err := with(c[0], c[1])
		testkit.WantError(t, err, c[2])
	}
}

var queries = map[string]bool{
	"":                                    true,
	"session_id='default' and type='EEG'": true,
	"session_id='lab2' and type='EEG'":    false,
	"type='eeg'":                          false,
	"channel_count='3' and source_id=\"amp-7\" and channel_format='float32'": true,
	"type='PPG' or type='EEG' and channel_count>2":                           true,
	"(type='EEG' or type='PPG') and channel_count>3":                         false,
	"nominal_srate=256.0 and nominal_srate >= 256 and created_at<1.5":        true,
	"nominal_srate<=-1 or nominal_srate!=256":                                false,
	"starts-with(source_id,'amp') and contains(name, \"Jo's <b>\")":          true,
	"not(starts-with(name,'Jo'))":                                            false,
	"count(desc/channels/channel)=3":                                         true,
	"count(desc/channels/channel[type='EEG'])=2":                             true,
	"desc/channels/channel/label='EOG' and desc/*/channel[1]/label='C3'":     true,
	"desc/channels/channel[2]/label='C3'":                                    false,
	"missing!='x'":                                                           false,
	"true() and not(false()) and desc=true()":                                true,
	"name='x or type=EEG'":                                                   false,
	"type='EEG":                                                              false,
	"type='EEG' trailing":                                                    false,
	"not(unknown(type))":                                                     false,
	strings.Repeat("(", 4000):                                                false,
}

func TestQueries(t *testing.T) {
	for query, want := range queries {
		if matches(query, parseTree(cap3XML)) != want {
			t.Errorf("%.80s: want %v", query, want)
		}
	}
}

func TestClockReplies(t *testing.T) {
	if offset, roundTrip := parseTimeReply(" 3 10 111 111.5", 12.5); offset != 100 || roundTrip != 2 {
		t.Errorf("offset %v, round trip %v", offset, roundTrip)
	}
	for _, reply := range []string{"", " 3 10 NaN 1", " 3 10 Inf Inf", " 3 10 0 500"} {
		if _, roundTrip := parseTimeReply(reply, 12); !math.IsInf(roundTrip, 1) {
			t.Errorf("%q was believed", reply)
		}
	}
}

const acceptance = "LSL/110 200 OK\r\nUID: u1\r\nBYTE-order: 4321 ; big\r\nData-Protocol-Version: 110\r\n\r\n"

func subscribeTo(answer string) (*decoder, error) {
	return subscribe(struct {
		io.Reader
		io.Writer
	}{strings.NewReader(answer), io.Discard}, cap3)
}

func TestAnInletObeysOrRefusesTheOutlet(t *testing.T) {
	sample := Sample{Stamp: 7, Numbers: []float64{1.5, -2, 3}}
	answer := acceptance + string(appendSample(testPattern(Float32, 3, binary.BigEndian), sample, Float32, binary.BigEndian))
	d, err := subscribeTo(answer)
	testkit.Check(t, err)
	if got, err := d.next(); err != nil || !reflect.DeepEqual(got, sample) {
		t.Errorf("%v, %v", got, err)
	}
	for _, c := range [][3]string{
		{"4321", "1234", "test samples"}, {"4321", "2134", "byte order"}, {"200 OK", "404 Not found", "404"},
		{"Version: 110", "Version: 100", "update"}, {"u1", "u2", "another stream"}, {answer, "", "did not answer"},
	} {
		_, err := subscribeTo(strings.Replace(answer, c[0], c[1], 1))
		testkit.WantError(t, err, c[2])
	}
}

func answerTo(request string) (string, bool) {
	o := &Outlet{info: cap3, shortInfo: []byte("short"), fullInfo: []byte("full"), tree: parseTree(cap3XML)}
	reply, wantsSamples := o.answer(bufio.NewReaderSize(strings.NewReader(request), maxLine))
	return string(reply), wantsSamples
}

const subscription = "LSL:streamfeed/110 u1\r\nMax-Buffer-Length: 9\r\n\r\n"

func TestAnOutletsAnswers(t *testing.T) {
	for request, want := range map[string]string{
		subscription: "LSL/110 200", "LSL:streamfeed/110\r\n\r\n": "LSL/110 200",
		"LSL:fullinfo\r\n": "full", "LSL:shortinfo\r\ntype='EEG'\r\n": "short", "LSL:shortinfo\r\ntype='PPG'\r\n": "",
		"LSL:streamfeed/110 u2\r\n\r\n": "LSL/110 404", "LSL:streamfeed/200 u1\r\n\r\n": "LSL/110 505",
		"LSL:streamfeed/110 u1\r\nValue-Size: 8\r\n\r\n":          "LSL/110 505",
		"GET / HTTP/1.1\r\n\r\n" + subscription:                   "",
		"LSL:streamfeed/110\r\n" + strings.Repeat("a: b\r\n", 99): "",
	} {
		if reply, wantsSamples := answerTo(request); reply[:min(len(reply), 11)] != want || wantsSamples != (request == subscription) {
			t.Errorf("%.50q: %.50q, %v", request, reply, wantsSamples)
		}
	}
}

func FuzzInfo(f *testing.F) {
	f.Add(cap3XML)
	f.Fuzz(func(t *testing.T, text []byte) {
		if info, err := parseInfo(text, loopback); err == nil {
			if again, err := parseInfo(info.document("", 1).encode(), loopback); err != nil || !reflect.DeepEqual(again, info) {
				t.Errorf("%+v became %+v, %v", info, again, err)
			}
		}
	})
}

func FuzzQuery(f *testing.F) {
	for query := range queries {
		f.Add(query)
	}
	tree := parseTree(cap3XML)
	f.Fuzz(func(t *testing.T, query string) {
		if matches(query, tree) && matches("not("+query+")", tree) {
			t.Error("it is both true and false")
		}
	})
}

func FuzzHandshakes(f *testing.F) {
	for _, seed := range []string{subscription, acceptance + string(testPattern(Float32, 3, binary.BigEndian)), " 1 2 3 4"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if reply, wantsSamples := answerTo(text); wantsSamples {
			_, err := subscribeTo(reply)
			testkit.Check(t, err)
		}
		_, _ = subscribeTo(text)
		answerTimeProbe(text, 0)
		if offset, _ := parseTimeReply(text, 5); math.IsNaN(offset) || math.IsInf(offset, 0) {
			t.Errorf("the offset is %v", offset)
		}
	})
}
