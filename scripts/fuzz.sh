#!/usr/bin/env bash
# Runs every fuzz target for the given time; go test takes only one at once.
set -euo pipefail
cd "$(dirname "$0")/.."

grep -rHo --include='*_test.go' '^func Fuzz[A-Za-z0-9]*' internal bench | while IFS=: read -r file declaration; do
  target=${declaration#func }
  echo "== $target in $(dirname "$file")"
  "${GO:-go}" test "./$(dirname "$file")" -run '^$' -fuzz "^$target\$" -fuzztime "$1" -fuzzminimizetime 20x | tail -n 20
done
