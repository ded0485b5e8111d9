// Package bundle is the backup's file format: a tar archive that begins with
// a manifest, and ends with checksums that `sha256sum -c` reads.
package bundle

import (
	"archive/tar"
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"time"

	"skill/internal/protocol"
)

const (
	manifestName  = "manifest.json"
	checksumsName = "SHA256SUMS"
	formatName    = "skill-backup"
	formatVersion = 1
)

// Manifest says what a backup is.
type Manifest struct {
	Format  string    `json:"format"`
	Version int       `json:"version"`
	Release string    `json:"skilld"`
	Created time.Time `json:"created"`
}

// Writer streams a backup. It is whole only once Close has succeeded.
type Writer struct {
	tar       *tar.Writer
	sent      *counter
	created   time.Time
	checksums []byte
}

type counter struct {
	io.Writer
	bytes int64
}

func (c *counter) Write(data []byte) (int, error) {
	count, err := c.Writer.Write(data)
	c.bytes += int64(count)
	return count, err
}

// NewWriter begins a backup.
func NewWriter(to io.Writer, created time.Time) (*Writer, error) {
	w := &Writer{sent: &counter{Writer: to}, created: created.UTC().Truncate(time.Second)}
	w.tar = tar.NewWriter(w.sent)
	text, err := json.Marshal(Manifest{formatName, formatVersion, protocol.Version, w.created})
	if err != nil {
		return nil, err
	}
	return w, w.add(manifestName, int64(len(text)), bytes.NewReader(text))
}

// Add copies a file into the backup under a name.
func (w *Writer) Add(name, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	return w.add(name, info.Size(), file)
}

func (w *Writer) add(name string, size int64, content io.Reader) error {
	if err := w.tar.WriteHeader(&tar.Header{Typeflag: tar.TypeReg, Name: name, Size: size, Mode: 0o600, ModTime: w.created}); err != nil {
		return err
	}
	digest := sha256.New()
	_, err := io.CopyN(w.tar, io.TeeReader(content, digest), size)
	w.checksums = append(w.checksums, checksumLine(digest.Sum(nil), name)...)
	return err
}

func checksumLine(sum []byte, name string) string { return fmt.Sprintf("%x  %s\n", sum, name) }

// Close ends the backup, and gives its size.
func (w *Writer) Close() (size int64, err error) {
	if err = w.add(checksumsName, int64(len(w.checksums)), bytes.NewReader(w.checksums)); err == nil {
		err = w.tar.Close()
	}
	return w.sent.bytes, err
}
