package container

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"
)

func isTar(head []byte) bool {
	const magicAt = 257
	return len(head) > magicAt && (bytes.HasPrefix(head[magicAt:], []byte("ustar\x00")) || bytes.HasPrefix(head[magicAt:], []byte("ustar  \x00")))
}

// listTar leaves out links, devices and sparse files.
func (c *Contents) listTar(archive *io.SectionReader) (members []member, err error) {
	for entries := tar.NewReader(archive); ; {
		header, err := entries.Next()
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			if !isEOF(err) && (len(members) == 0 || !members[len(members)-1].cut) {
				c.Warnings = append(c.Warnings, "the tar archive is truncated or damaged, so files may be missing")
			}
			return members, nil
		}
		if err := c.countEntries(1); err != nil {
			return nil, err
		}
		if header.Typeflag != tar.TypeReg || header.PAXRecords["GNU.sparse.major"] != "" || header.PAXRecords["GNU.sparse.map"] != "" {
			continue
		}
		start, _ := archive.Seek(0, io.SeekCurrent) // asking cannot fail
		held := min(header.Size, archive.Size()-start)
		members = append(members, member{name: cleanName(header.Name), modified: header.ModTime, cut: held < header.Size,
			open: func() (io.Reader, error) { return io.NewSectionReader(archive, start, held), nil }})
	}
}
