package container

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/klauspost/compress/flate"
)

const (
	zipMagic      = "PK\x03\x04"
	emptyZipMagic = "PK\x05\x06"
	encryptedFlag = 1
	// These bound the memory that one zip's list of files takes, and that all of them take.
	maxDirectoryBytes = 4 << 20
	maxListedBytes    = 64 << 20
)

// isZip leaves out office documents, which are zips that begin with one of a few names.
func isZip(head []byte) bool {
	if bytes.HasPrefix(head, []byte(emptyZipMagic)) {
		return true
	}
	if !bytes.HasPrefix(head, []byte(zipMagic)) {
		return false
	}
	for _, name := range []string{"[Content_Types].xml", "mimetype", "_rels/", "docProps/", "xl/"} {
		if bytes.HasPrefix(head[min(len(head), localHeaderBytes):], []byte(name)) {
			return false
		}
	}
	return true
}

func (c *Contents) listZip(archive *io.SectionReader) ([]member, error) {
	metered := &meteredReader{ReaderAt: archive, left: maxDirectoryBytes}
	directory, err := zip.NewReader(metered, archive.Size())
	if c.listed += maxDirectoryBytes - metered.left; metered.left < 0 || c.listed > maxListedBytes {
		return nil, errTooManyFiles
	}
	metered.left = math.MaxInt64
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) || !isOwnDirectory(directory, archive) {
		return c.salvageZip(archive)
	}
	directory.RegisterDecompressor(zip.Deflate, flate.NewReader)
	if err := c.countEntries(len(directory.File)); err != nil {
		return nil, err
	}
	var members []member
	for _, file := range directory.File {
		// The reader gives no more than the stated size, so a bomb is refused unread.
		if err := c.budget.expand(int64(min(max(file.UncompressedSize64, file.CompressedSize64), math.MaxInt64))); err != nil {
			return nil, err
		}
		members = append(members, member{name: file.Name, modified: zonedTime(file), open: func() (io.Reader, error) {
			if err := checkReadable(file.Flags, file.Method); err != nil {
				return nil, err
			}
			return file.Open()
		}})
	}
	return members, nil
}

// zonedTime gives a member's time only if the zip says in which zone.
func zonedTime(file *zip.File) time.Time {
	if file.Modified.Location() == time.UTC {
		return time.Time{}
	}
	return file.Modified
}

// isOwnDirectory is false if the archive was cut off soon after a zip that it holds, whose list was found instead.
func isOwnDirectory(directory *zip.Reader, archive *io.SectionReader) bool {
	first, found := readLocalHeader(archive, 0)
	for _, file := range directory.File {
		if start, err := file.DataOffset(); err == nil && start == first.start {
			return true
		}
	}
	return !found
}

func checkReadable(flags, method uint16) error {
	if flags&encryptedFlag != 0 {
		return errors.New("it is protected by a password: unpack the zip first")
	}
	if method != zip.Store && method != zip.Deflate {
		return fmt.Errorf("it is compressed by zip's method %d, and only Deflate is read: unpack the zip first", method)
	}
	return nil
}

type meteredReader struct {
	io.ReaderAt
	left int64
}

func (m *meteredReader) ReadAt(p []byte, offset int64) (int, error) {
	if m.left -= int64(len(p)); m.left < 0 {
		return 0, errTooManyFiles
	}
	return m.ReaderAt.ReadAt(p, offset)
}
