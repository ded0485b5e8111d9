#!/usr/bin/env bash
# Records a small simulated archive into a new folder, with what it should read
# back as. Run it once for each released storage format: scripts/make-test-archive.sh testdata/archives/format-N
set -euo pipefail
target=$(realpath -m "$1")
cd "$(dirname "$0")/.."
mkdir "$target"

SKILL_HOME=$(mktemp -d)
export SKILL_HOME
trap 'rm -rf "$SKILL_HOME"' EXIT

serve() {
  bin/skilld run --source "$1" --port 0 --no-mdns &
  daemon=$!
  until bin/skill status >/dev/null 2>&1; do kill -0 "$daemon" && sleep 0.1; done
}

serve sim
bin/skill listen --event scores --count 7
bin/skill label "größe 🧠" --context "a note" --start "20s ago"
kill "$daemon" && wait "$daemon"

serve none
bin/skill export --format json -o "$target/expected-epochs.json"
bin/skill label list --json >"$target/expected-labels.json"
kill "$daemon" && wait "$daemon"

mkdir "$target/home"
cp -r "$SKILL_HOME"/{embeddings,labels.sqlite,hnsw_index.bin} "$target/home"
