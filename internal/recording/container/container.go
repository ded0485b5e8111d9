// Package container takes the files out of gzip, zip and tar, which may be
// nested or cut short. A plain or gzipped file is streamed. An archive is
// copied to a scratch file first, so that its files can be read in any order.
package container

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"
	"time"
)

// Limits, all far above anything real.
const (
	maxDepth = 4      // containers within containers
	maxFiles = 10_000 // entries of every kind
)

// File is one file, out of its containers.
type File struct {
	// Path has slashes, and begins with that of any archive within the archive. It is "" for a streamed file.
	Path     string
	Modified time.Time // zero if unknown
	// Open starts at the first byte. A streamed file can be opened only once.
	Open func() (*Stream, error)
}

// Contents is what an upload holds.
type Contents struct {
	Files []File // in order of their paths
	// Warnings are about the archives; a Stream has those about one file.
	Warnings []string

	scratch *os.File // has every archive, one after another
	spooled int64
	listed  int64 // bytes of zips' lists of files
	budget  budget
	entries int
}

// Unpack lists the files in r, which may be just one. The caller keeps r open until it closes the Contents.
func Unpack(r io.Reader, scratchDir string) (*Contents, error) {
	c := &Contents{budget: budget{scratchDir: cmp.Or(scratchDir, os.TempDir())}}
	stream, err := c.gunzip(newStream(&upload{r: r, budget: &c.budget}), new(progress))
	if err == nil && !isArchive(stream.Head()) {
		c.Files = []File{{Open: func() (*Stream, error) { return stream, nil }}}
	} else if err == nil {
		err = c.addArchive(stream, "", 1)
	}
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	slices.SortStableFunc(c.Files, func(a, b File) int { return strings.Compare(a.Path, b.Path) })
	return c, nil
}

// Close removes the scratch file.
func (c *Contents) Close() error {
	if c.scratch == nil {
		return nil
	}
	return errors.Join(c.scratch.Close(), os.Remove(c.scratch.Name()))
}

func (c *Contents) spool(stream *Stream) (copied *io.SectionReader, err error) {
	if c.scratch == nil {
		if c.scratch, err = os.CreateTemp(c.budget.scratchDir, "archive-"); err != nil {
			return nil, fmt.Errorf("cannot make a scratch file: %w", err)
		}
	}
	size, err := io.Copy(io.NewOffsetWriter(c.scratch, c.spooled), stream)
	copied, c.spooled = io.NewSectionReader(c.scratch, c.spooled, size), c.spooled+size
	return copied, err
}

func isArchive(head []byte) bool { return isZip(head) || isTar(head) }

// member is an entry of an archive.
type member struct {
	name     string
	modified time.Time
	open     func() (io.Reader, error)
	cut      bool // the archive ends inside it
}

func (c *Contents) addArchive(stream *Stream, within string, depth int) error {
	if depth > maxDepth {
		return limitf("it has archives within archives over %d deep: unpack it first", maxDepth)
	}
	list := c.listTar
	if isZip(stream.Head()) {
		list = c.listZip
	}
	archive, err := c.spool(stream)
	if err != nil {
		return err
	}
	c.Warnings = append(c.Warnings, stream.Warnings()...)
	members, err := list(archive)
	for _, m := range members {
		if err == nil && !isLitter(m.name) {
			err = c.addMember(m, within, depth)
		}
	}
	return err
}

func (c *Contents) addMember(m member, within string, depth int) error {
	var charged progress
	file := File{Path: path.Join(within, cleanName(m.name)), Modified: m.modified, Open: func() (*Stream, error) {
		r, err := m.open()
		if err != nil {
			return nil, err
		}
		return c.gunzip(newStream(&unpacked{r: r, cut: m.cut, budget: &c.budget}), &charged)
	}}
	// A file that cannot be opened is listed too: that is reported when its turn comes.
	if stream, err := file.Open(); err == nil && isArchive(stream.Head()) {
		return c.addArchive(stream, file.Path, depth+1)
	}
	c.Files = append(c.Files, file)
	return nil
}

func (c *Contents) countEntries(count int) error {
	if c.entries += count; c.entries > maxFiles {
		return errTooManyFiles
	}
	return nil
}

var errTooManyFiles = limitf("it holds over %d files: unpack it, and import the folder", maxFiles)

// cleanName gives a member's name with slashes. It is only ever shown and compared, never opened.
func cleanName(name string) string {
	const maxNameBytes = 1024
	name = strings.ToValidUTF8(name[max(0, len(name)-maxNameBytes):], "?")
	return cmp.Or(path.Clean("/" + strings.ReplaceAll(name, `\`, "/"))[1:], "unnamed")
}

// isLitter knows folders, and what file managers add to an archive.
func isLitter(name string) bool {
	parts := strings.Split(strings.ReplaceAll(name, `\`, "/"), "/")
	base := parts[len(parts)-1]
	return base == "" || base[0] == '.' || slices.Contains(parts, "__MACOSX") ||
		strings.EqualFold(base, "Thumbs.db") || strings.EqualFold(base, "desktop.ini")
}

func isGzip(head []byte) bool { return bytes.HasPrefix(head, []byte("\x1f\x8b\x08")) }
