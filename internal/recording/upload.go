package recording

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
	"time"

	"skill/internal/protocol"
	"skill/internal/recording/container"
	"skill/internal/recording/reading"
	"skill/internal/sidecar"
)

// Upload is a file, or an archive of files. One goroutine uses it.
type Upload struct {
	contents *container.Contents
	options  reading.Options
	skipped  []string // the files that are no recording
}

// Item is one recording of an Upload, or a stream whose EEG the Upload lacks.
type Item struct {
	// Path is that within the archive, and "" without one.
	Path     string
	Modified time.Time // zero if unknown
	// Merged has the paths of the files that hold its other streams.
	Merged []string
	// Open may be called once. The caller closes the Reader.
	Open func() (Reader, error)
}

// Unpack takes r out of its gzip, zip or tar, if it has any. Without a zone in the options,
// times are UTC. The caller keeps r open until it closes the Upload.
func Unpack(r io.Reader, options reading.Options) (*Upload, error) {
	options.Zone = cmp.Or(options.Zone, time.UTC)
	contents, err := container.Unpack(r, options.ScratchDir)
	if err != nil {
		return nil, err
	}
	return &Upload{contents: contents, options: options}, nil
}

// Items lists the recordings, which are at least one, in order of their paths.
func (u *Upload) Items(ctx context.Context) ([]Item, error) {
	var items []Item
	var refusal error
	files := u.contents.Files
	led := map[string]bool{} // the files that belong to a header
	for _, file := range files {
		item := Item{Path: file.Path, Modified: file.Modified, Open: func() (Reader, error) { return openFile(file, u.options) }}
		// Whatever keeps a file from opening is reported with its item.
		if stream, err := file.Open(); err == nil && sidecar.IsHeader(stream.Head()) {
			set := findBrainVision(file, stream, files)
			led[set.markers.Path], led[set.data.Path] = true, true
			item.Open = func() (Reader, error) { return set.open(u.options) }
		} else if err == nil && !slices.ContainsFunc(formats, func(f format) bool { return f.recognise(stream.Head()) }) {
			u.skipped, refusal = append(u.skipped, file.Path), refuse(stream.Head())
			continue
		}
		items = append(items, item)
	}
	delete(led, "")
	u.skipped = slices.DeleteFunc(u.skipped, func(path string) bool { return led[path] })
	items = slices.DeleteFunc(items, func(item Item) bool { return led[item.Path] })
	switch {
	case len(items) > 0:
		return joinStreams(ctx, items), nil
	case len(files) == 1 && files[0].Path == "":
		return nil, refusal
	case len(files) == 1:
		return nil, fmt.Errorf("the archive holds only %s: %w", files[0].Path, refusal)
	}
	return nil, protocol.Errorf(protocol.NotRecording, "the archive holds no recording%s", suffixed(u.Warnings()))
}

func suffixed(warnings []string) string {
	if len(warnings) == 0 {
		return ""
	}
	return " (" + strings.Join(warnings, "; ") + ")"
}

// Warnings are about the archive as a whole, once Items has been called.
func (u *Upload) Warnings() []string {
	warnings := slices.Compact(slices.Clone(u.contents.Warnings))
	if len(u.skipped) == 0 {
		return warnings
	}
	const shown = 5
	var names []string
	for _, skipped := range u.skipped[:min(len(u.skipped), shown)] {
		names = append(names, path.Base(skipped))
	}
	if more := len(u.skipped) - shown; more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return append(warnings, "skipped, as no recording: "+strings.Join(names, ", "))
}

// Close removes the scratch files.
func (u *Upload) Close() error { return u.contents.Close() }
