package cli

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"skill/internal/home"
	"skill/internal/protocol"
	"skill/internal/sidecar"
)

// finder turns the paths that the user gave into sources.
type finder struct {
	*app
	sources []source
	// headers has, for each folder looked at, the BrainVision header of each marker and data file.
	headers map[string]map[string]string
	taken   map[string]bool // headers, by absolute path
}

func (a *app) findSources(paths []string) []source {
	f := finder{app: a, headers: map[string]map[string]string{}, taken: map[string]bool{}}
	for _, path := range paths {
		switch info, err := os.Stat(path); {
		case path == "-" || err != nil || !info.IsDir() && !info.Mode().IsRegular():
			f.sources = append(f.sources, source{path: path, once: true})
		case !info.IsDir():
			f.addFile(path, false)
		case f.isDataFolder(path):
			f.sources = append(f.sources, source{path: path, err: errors.New("it is a data folder of skilld, and holds no files to import")})
		default:
			f.addFolder(path)
		}
	}
	return f.sources
}

// isDataFolder knows the one in use, and any other by its lock.
func (f *finder) isDataFolder(path string) bool {
	own, err := home.Find(f.homeFlag)
	_, lockErr := os.Stat(filepath.Join(path, "skilld.lock"))
	return lockErr == nil || err == nil && sameFile(path, own.Dir)
}

// addFolder goes through a folder in order of name. It follows links to files, but not to folders, which could loop.
func (f *finder) addFolder(folder string) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		f.sources = append(f.sources, source{path: folder, err: errors.Unwrap(err)})
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch info, err := os.Stat(path); {
		case strings.HasPrefix(entry.Name(), ".") || entry.Name() == "__MACOSX":
		case entry.IsDir() && f.isDataFolder(path):
			f.noteSkipped(path, "it is a data folder of skilld")
		case entry.IsDir():
			f.addFolder(path)
		case err != nil:
			f.noteSkipped(path, errors.Unwrap(err).Error())
		case info.IsDir():
			f.noteSkipped(path, "it is a link to a folder")
		case !info.Mode().IsRegular():
			f.noteSkipped(path, "it is no regular file")
		default:
			f.addFile(path, true)
		}
	}
}

// addFile takes any file of a BrainVision recording for all three, and takes those once.
func (f *finder) addFile(path string, inFolder bool) {
	if header := f.headerOf(path); header != "" {
		path = header
	}
	others, isHeader := sidecar.Beside(path)
	if absolute, _ := filepath.Abs(path); isHeader && f.taken[absolute] {
		return
	} else if isHeader {
		f.taken[absolute] = true
	}
	f.sources = append(f.sources, source{path: path, with: others, inFolder: inFolder})
}

func (f *finder) headerOf(path string) string {
	folder := filepath.Dir(path)
	if f.headers[folder] == nil {
		f.headers[folder] = map[string]string{}
		entries, _ := os.ReadDir(folder) // a file can be readable in a folder that is not
		for _, entry := range slices.Backward(entries) {
			if header := filepath.Join(folder, entry.Name()); strings.EqualFold(filepath.Ext(header), ".vhdr") {
				others, _ := sidecar.Beside(header)
				for _, other := range others {
					f.headers[folder][filepath.Base(other)] = header
				}
			}
		}
	}
	return f.headers[folder][filepath.Base(path)]
}

// identifyBytes is enough of a file for the daemon to tell its streams and its start.
const identifyBytes = 256 << 10

// joinStreams sends each file without EEG along with the EEG that starts nearest to it. Whether they do belong together is the daemon's to say.
func (a *app) joinStreams(sources []source, params protocol.ImportParams) []source {
	if len(sources) < 2 {
		return sources
	}
	params.Identify = true
	var leads, others []int
	starts := make([]protocol.Seconds, len(sources))
	for i, from := range sources {
		if from.once || len(from.with) > 0 {
			continue
		}
		// What goes wrong here does so again at the import, which reports it.
		content, err := from.open(nil)
		if err != nil {
			continue
		}
		reply, err := a.daemon.Import(a.ctx, params, io.LimitReader(content, identifyBytes))
		_ = content.Close()
		if starts[i] = reply.Value.Start; err == nil && reply.Value.HasEEG() {
			leads = append(leads, i)
		} else if err == nil {
			others = append(others, i)
		}
	}
	if len(leads) == 0 {
		return sources
	}
	for _, other := range others {
		distance := func(lead int) int { return int(max(starts[lead]-starts[other], starts[other]-starts[lead])) }
		lead := slices.MinFunc(leads, func(x, y int) int { return distance(x) - distance(y) })
		sources[lead].with, sources[other].joined = append(sources[lead].with, sources[other].path), true
	}
	return slices.DeleteFunc(sources, func(s source) bool { return s.joined })
}
