package recording

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"path"

	"skill/internal/recording/brainvision"
	"skill/internal/recording/container"
	"skill/internal/recording/reading"
	"skill/internal/sidecar"
)

// Both files are held in memory. The second has room for some 400,000 markers.
const (
	maxHeaderBytes     = 4 << 20
	maxMarkerFileBytes = 16 << 20
)

// brainVisionSet is the three files of one recording. One that was not found has no Open.
type brainVisionSet struct {
	header, markers, data container.File
}

// findBrainVision looks for a header's other files in its folder.
func findBrainVision(header container.File, stream *container.Stream, files []container.File) brainVisionSet {
	var names []string
	beside := map[string]container.File{}
	for _, file := range files {
		if path.Dir(file.Path) == path.Dir(header.Path) {
			names = append(names, path.Base(file.Path))
			beside[path.Base(file.Path)] = file
		}
	}
	markers, data := sidecar.Find(path.Base(header.Path), stream.Head(), names)
	return brainVisionSet{header, beside[markers], beside[data]}
}

func (s brainVisionSet) open(options reading.Options) (Reader, error) {
	if s.data.Open == nil {
		return nil, errors.New("it is a BrainVision header, and its data file (.eeg) is missing: keep the three files in one folder, and name the .vhdr")
	}
	header, err := readWhole(s.header, maxHeaderBytes)
	var markers []byte
	if err == nil && s.markers.Open != nil {
		markers, err = readWhole(s.markers, maxMarkerFileBytes)
	}
	if err != nil {
		return nil, err
	}
	data, err := s.data.Open()
	if err != nil {
		return nil, err
	}
	digest := sha256.New()
	digest.Write(header)
	digest.Write(markers)
	return decode(data, digest, format{name: "brainvision", open: func(r io.Reader, o reading.Options) (reading.Decoder, error) {
		return brainvision.Open(header, markers, r, o)
	}}, options)
}

func readWhole(file container.File, limit int64) ([]byte, error) {
	stream, err := file.Open()
	if err != nil {
		return nil, err
	}
	content, err := io.ReadAll(io.LimitReader(stream, limit+1))
	if int64(len(content)) > limit {
		return nil, fmt.Errorf("%s is over %d MiB, which is the limit", path.Base(file.Path), limit>>20)
	}
	return content, err
}
