#!/usr/bin/env bash
# Starts a daemon on simulated history and a simulated live stream, shows what
# it can do, and removes it again.
set -euo pipefail
cd "$(dirname "$0")/.."

SKILL_HOME=$(mktemp -d)
export SKILL_HOME
log=$SKILL_HOME/demo.log
daemon=

finish() {
  local status=$?
  if [ -n "$daemon" ]; then
    kill "$daemon" 2>/dev/null || true
    wait "$daemon" || status=1
  fi
  if [ "$status" -ne 0 ]; then cat "$log" >&2; fi
  rm -rf "$SKILL_HOME"
  exit "$status"
}
trap finish EXIT

show() {
  printf '\n$ bin/skill %s\n' "$*"
  bin/skill "$@"
}

echo "Simulating three days of sessions and a night in a throw-away folder. Nothing below is real EEG."
bin/skilld seed 2>"$log"
bin/skilld run --source sim --port 0 --no-mdns 2>>"$log" &
daemon=$!
until bin/skill status >/dev/null 2>&1; do
  kill -0 "$daemon"
  sleep 0.1
done

show sessions
# The live stream has no epoch yet, so these take the two newest stored sessions.
show search
show compare
show sleep
show listen --event scores --count 1 --seconds 30
show label demo
show status

cat <<'END'

To go on exploring:
  export SKILL_HOME=$(mktemp -d)
  bin/skilld seed && (bin/skilld run --source sim --port 0 --no-mdns &)
  bin/skill --help
END
