package export_test

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"skill/internal/export"
	"skill/internal/nights"
	"skill/internal/protocol"
	"skill/internal/sleep"
	"skill/internal/sleep/stager"
	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
)

// afternoon is 2026-03-02 15:04:05 UTC.
const afternoon = 1772463845

// toldStager gives each 30 s the stage that its first feature names.
type toldStager struct{}

func (toldStager) ID() string { return "told" }

func (toldStager) Stage(night []*sleep.Features) (scores []stager.Score) {
	for _, features := range night {
		score := stager.Score{Stage: sleep.Unscored}
		if features != nil {
			score.Stage = sleep.Stage(features[0])
		}
		scores = append(scores, score)
	}
	return scores
}

type fixture struct {
	*testing.T
	export.Exporter
}

func newFixture(t *testing.T) fixture {
	archive := archivekit.Open(t, t.TempDir())
	return fixture{t, export.Exporter{Archive: archive, Nights: nights.New(archive, toldStager{})}}
}

var always = protocol.Range{End: protocol.MaxSeconds}

func seconds(first, last protocol.Seconds) protocol.Range {
	return protocol.Range{Start: afternoon + first, End: afternoon + last}
}

func (f fixture) try(params protocol.ExportParams) ([]byte, protocol.ExportReply, error) {
	if params.Range == (protocol.Range{}) {
		params.Range = always
	}
	request, err := export.NewRequest(params)
	if err != nil {
		return nil, protocol.ExportReply{}, err
	}
	var out bytes.Buffer
	reply, err := f.Export(f.Context(), request, &out)
	return out.Bytes(), reply, err
}

func (f fixture) export(params protocol.ExportParams) ([]byte, protocol.ExportReply) {
	f.Helper()
	content, reply, err := f.try(params)
	testkit.Check(f, err)
	return content, reply
}

func (f fixture) save(params protocol.ExportParams) string {
	f.Helper()
	content, _ := f.export(params)
	path := filepath.Join(f.TempDir(), "export."+params.Format)
	testkit.Check(f, os.WriteFile(path, content, 0o600))
	return path
}

func (f fixture) label(text string, start, end int64) {
	_, err := f.Archive.AddLabel(f.Context(), storage.Label{Text: text, Start: start, End: end})
	testkit.Check(f, err)
}

func (f fixture) finish(writer *storage.Writer) {
	_, err := writer.Flush()
	testkit.Check(f, err)
	testkit.Check(f, writer.Close())
}

func askPeer[T any](t *testing.T, script string, paths ...string) (answer T) {
	t.Helper()
	peer := exec.CommandContext(t.Context(), testkit.PeerPython(t), append([]string{testkit.RepoPath("peers", script)}, paths...)...)
	peer.Stderr, peer.Env = t.Output(), append(os.Environ(), "HOME="+t.TempDir())
	output, err := peer.Output()
	testkit.Check(t, err)
	testkit.Check(t, json.Unmarshal(output, &answer))
	return answer
}
