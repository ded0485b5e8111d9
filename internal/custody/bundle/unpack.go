package bundle

import (
	"archive/tar"
	"bufio"
	"compress/gzip"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"skill/internal/diskspace"
	"skill/internal/protocol"
)

const (
	// maxMembers is over 130 years of day files.
	maxMembers = 50_000
	// maxTextBytes bounds each member that is not a database, and what follows the last.
	maxTextBytes = 8 << 20
)

func refusal(format string, args ...any) error {
	return protocol.Errorf(protocol.BadFile, format, args...)
}

var errForeign = refusal("it is not a backup that `skill backup` made; recordings are added with `skill import`")

func unreadable(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return refusal("the backup is cut short: copy it again, or use another")
	}
	return refusal("the backup is damaged (%v): copy it again, or use another", err)
}

// Unpack writes a backup's files, which may be gzipped, into an empty folder, and gives their names
// once every checksum is right. It refuses any member that is not a plain file with an allowed name.
func Unpack(from io.Reader, dir string, allowed func(name string) bool) (manifest Manifest, names []string, err error) {
	if from, err = decompressed(from); err != nil {
		return manifest, nil, errForeign
	}
	u := unpacker{tar: tar.NewReader(from), dir: dir}
	if manifest, err = u.readManifest(); err != nil {
		return manifest, nil, err
	}
	for {
		header, err := u.tar.Next()
		switch {
		case err != nil:
			return manifest, nil, unreadable(err)
		case header.Name == checksumsName:
			return manifest, names, u.finish(from)
		case header.Typeflag != tar.TypeReg || !allowed(header.Name) || slices.Contains(names, header.Name) || len(names) == maxMembers:
			return manifest, nil, refusal("the backup holds %.80q, which `skill backup` would not have put there", header.Name)
		}
		if err := u.extract(header); err != nil {
			return manifest, nil, err
		}
		names = append(names, header.Name)
	}
}

func decompressed(from io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(from)
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		return gzip.NewReader(buffered)
	}
	return buffered, nil
}

type unpacker struct {
	tar *tar.Reader
	dir string
	// checksums are the lines that the members so far should have.
	checksums []string
}

func (u *unpacker) readManifest() (manifest Manifest, err error) {
	if header, err := u.tar.Next(); err != nil || header.Name != manifestName {
		return manifest, errForeign
	}
	text, err := io.ReadAll(io.LimitReader(u.tar, maxTextBytes))
	if err != nil {
		return manifest, unreadable(err)
	}
	// A newer manifest's other keys may mean anything.
	err = json.Unmarshal(text, &manifest)
	switch {
	case manifest.Format == formatName && manifest.Version > formatVersion:
		return manifest, refusal("the backup was written by a newer version of skilld (format %d; this version reads up to %d): upgrade skilld", manifest.Version, formatVersion)
	case err != nil || manifest.Format != formatName || manifest.Version < 1:
		return manifest, errForeign
	}
	sum := sha256.Sum256(text)
	u.checksums = []string{checksumLine(sum[:], manifestName)}
	return manifest, nil
}

func (u *unpacker) extract(header *tar.Header) error {
	if strings.HasSuffix(header.Name, ".json") && header.Size > maxTextBytes {
		return refusal("the backup's %s has %d bytes, and the limit is %d", header.Name, header.Size, maxTextBytes)
	}
	if free, err := diskspace.Free(u.dir); err == nil && uint64(header.Size)+diskspace.Reserve > free {
		return protocol.Errorf(protocol.TooLarge, "the disk has no room for the backup's %s (%d MB): restoring needs twice the backup's size free", header.Name, header.Size/1e6)
	}
	path := filepath.Join(u.dir, filepath.FromSlash(header.Name))
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	digest := sha256.New()
	_, err = io.Copy(io.MultiWriter(file, digest), u.tar)
	if _, ofDisk := errors.AsType[*fs.PathError](err); err != nil && !ofDisk {
		err = unreadable(err)
	}
	u.checksums = append(u.checksums, checksumLine(digest.Sum(nil), header.Name))
	return errors.Join(err, file.Close())
}

// finish compares the checksums, and reads on to the end, where gzip has its own.
func (u *unpacker) finish(rest io.Reader) error {
	text, err := io.ReadAll(io.LimitReader(u.tar, maxTextBytes))
	if err != nil {
		return unreadable(err)
	}
	stated := slices.Collect(strings.Lines(string(text)))
	for i, line := range u.checksums {
		if i >= len(stated) || stated[i] != line {
			return unreadable(fmt.Errorf("%s does not match its checksum", strings.Fields(line)[1]))
		}
	}
	if len(stated) > len(u.checksums) {
		return unreadable(errors.New("a file that it lists is missing"))
	}
	if _, err := u.tar.Next(); !errors.Is(err, io.EOF) {
		return unreadable(errors.New("it does not end after its checksums"))
	}
	if _, err := io.Copy(io.Discard, io.LimitReader(rest, maxTextBytes)); err != nil {
		return unreadable(err)
	}
	return nil
}
