package daemon

import (
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"skill/internal/atomicfile"
	"skill/internal/home"
	"skill/internal/index"
	"skill/internal/ingest"
	"skill/internal/nights"
	"skill/internal/pipeline"
	"skill/internal/sleep/stager"
	"skill/internal/storage"
	"skill/internal/zuna"
)

// folder is a data folder that this process has to itself.
type folder struct {
	lock        *flock.Flock
	preferences Preferences // as they were at the start
	archive     *storage.Archive
	index       *index.Index
	ingester    *ingest.Ingester
	nights      *nights.Reporter
}

func openFolder(dir home.Home, log *slog.Logger) (*folder, error) {
	encoder, err := zuna.Default()
	if err != nil {
		return nil, err
	}
	sleepModel, err := stager.Default()
	if err != nil {
		return nil, err
	}
	f := &folder{}
	if f.lock, err = claim(dir); err != nil {
		return nil, err
	}
	if f.preferences, err = readPreferences(dir.Path(preferencesFile)); err == nil {
		f.archive, err = storage.Open(dir.Dir)
	}
	if err != nil {
		return nil, errors.Join(err, f.lock.Unlock())
	}
	for _, warning := range f.archive.Warnings() {
		log.Warn(warning)
	}
	f.index = index.New(f.archive, encoder.ID(), dir.Path("hnsw_index.bin"), log)
	f.nights = nights.New(f.archive, sleepModel)
	f.ingester = &ingest.Ingester{
		Archive: f.archive, KeepRaw: f.preferences.StoreRaw, Stored: f.index.Stored, Log: log,
		Pipeline: pipeline.Config{Encoder: encoder, MainsHz: f.preferences.MainsHz},
	}
	return f, nil
}

func (f *folder) close() error { return errors.Join(f.archive.Close(), f.lock.Unlock()) }

// claim makes the folder private and locks it. The system drops the lock when the process dies, however it dies.
func claim(dir home.Home) (*flock.Flock, error) {
	if user, err := os.UserHomeDir(); err == nil && dir.Dir == filepath.Join(user, ".skill") {
		return nil, fmt.Errorf("%s belongs to NeuroSkill: choose another data folder", dir.Dir)
	}
	if err := os.MkdirAll(dir.Dir, 0o700); err != nil {
		return nil, fmt.Errorf("cannot make the data folder: %w", err)
	}
	if info, err := os.Stat(dir.Dir); err == nil && info.Mode()&os.ModeSticky != 0 {
		return nil, fmt.Errorf("%s is shared between users: choose a folder inside it", dir.Dir)
	}
	if err := os.Chmod(dir.Dir, 0o700); err != nil {
		return nil, fmt.Errorf("cannot make the data folder private: %w", err)
	}
	lock := flock.New(dir.Path("skilld.lock"))
	locked, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("cannot lock the data folder: %w", err)
	}
	if !locked {
		return nil, fmt.Errorf("another skilld is already running on %s: stop it, or give this one another --home", dir.Dir)
	}
	return lock, nil
}

// ensureToken gives the token and its file, and makes one on the first start.
func ensureToken(dir home.Home) (token, path string, err error) {
	if path, err = dir.TokenPath(); err != nil {
		return "", "", err
	}
	if token, err = dir.Token(); err != nil || token != "" {
		return token, path, err
	}
	secret := make([]byte, 32)
	_, _ = rand.Read(secret) // documented never to fail
	token = base64.RawURLEncoding.EncodeToString(secret)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return "", "", err
	}
	return token, path, atomicfile.WriteBytes(path, []byte(token+"\n"))
}
