#!/bin/sh
# Installs or removes skilld, skill and neuroskill in $DESTDIR$PREFIX/bin.
# It touches no file that is another program's, and runs none: procps's skill sends signals.
set -eu

usage="usage: PREFIX=DIR $0 install BUILD-DIR | uninstall"
prefix=${PREFIX:?$usage}
# Not every shell expands the tilde in `make install PREFIX=~/x`.
case $prefix in
  \~ | \~/*) prefix=$HOME${prefix#?} ;;
  /*) ;;
  *) prefix=$PWD/$prefix ;;
esac
live=${prefix%/}/bin
target=${DESTDIR:-}$live

warn() { printf 'warning: %s\n' "$*" >&2; }
fail() { printf 'error: %s\n' "$*" >&2; exit 1; }
exists() { [ -e "$1" ] || [ -L "$1" ]; }

# quoted gives a path that can be pasted into a shell.
quoted() {
  case $1 in
    *[!A-Za-z0-9_./-]*) printf "'%s'" "$(printf '%s' "$1" | sed "s/'/'\\\\''/g")" ;;
    *) printf '%s' "$1" ;;
  esac
}

# is_ours FILE PROGRAM goes by the package path that Go writes into each binary.
is_ours() { [ -f "$1" ] && LC_ALL=C grep -aq "$(printf 'path\tskill/cmd/%s$' "$2")" "$1" 2>/dev/null; }
is_foreign() { exists "$1" && ! is_ours "$1" "$2"; }

# is_taken NAME PROGRAM also looks where a staged file will end up.
is_taken() { is_foreign "$target/$1" "$2" || is_foreign "$live/$1" "$2"; }

# place FILE NAME renames, so that a daemon that is running keeps its own copy.
place() {
  cp "$1" "$partial"
  chmod 755 "$partial"
  mv -f "$partial" "$target/$2"
  printf 'installed %s\n' "$target/$2"
}

check_path() {
  case :$PATH: in
    *:"$live":* | *:"$live/":*) ;;
    *) warn "$live is not on PATH: add it at the front, in your shell's profile" ;;
  esac
  first=$(command -v skill) || return 0
  is_ours "$first" skill && return 0
  if LC_ALL=C grep -aq procps "$first" 2>/dev/null; then
    warn "skill on PATH is procps's $first, which sends signals: its 'skill sleep' kills every process named sleep."
  else
    warn "skill on PATH is another program, $first."
  fi
  warn "call ours as $(quoted "$live/$1"), or put its folder first on PATH"
}

install_all() {
  for program in skilld skill; do
    is_ours "$1/$program" "$program" || fail "$1/$program is not built: run make build"
  done
  if is_taken skilld skilld; then fail "skilld in $live is another program's: choose another PREFIX"; fi
  if is_taken skill skill && is_taken neuroskill skill; then fail "skill and neuroskill in $live are other programs': choose another PREFIX"; fi
  { mkdir -p "$target" && [ -w "$target" ]; } || fail "cannot write to $target: choose another PREFIX"
  partial=$target/.skill-install.$$
  trap 'rm -f "$partial"' EXIT
  if exists "$target/skilld" && [ -z "${DESTDIR:-}" ]; then
    next="If the service is running, have it use the new version: $(quoted "$live/skilld") restart"
  else
    next="To run it as a service: $(quoted "$live/skilld") install"
  fi
  place "$1/skilld" skilld
  for name in skill neuroskill; do
    if is_taken "$name" skill; then
      warn "$name in $live is another program's, and is left as it is"
    else
      place "$1/skill" "$name"
      safest=$name
    fi
  done
  if [ -z "${DESTDIR:-}" ]; then
    check_path "$safest"
    printf '%s\n' "$next"
  fi
}

uninstall_all() {
  for definition in "${HOME:-}/.config/systemd/user/skilld.service" "${HOME:-}/Library/LaunchAgents/skilld.plist"; do
    if exists "$target/skilld" && grep -qF "$target/skilld" "$definition" 2>/dev/null; then
      fail "the service in $definition still runs it: first run $(quoted "$target/skilld") uninstall"
    fi
  done
  for name in skilld skill neuroskill; do
    if is_ours "$target/$name" "${name#neuro}"; then
      rm -f "$target/$name"
      printf 'removed %s\n' "$target/$name"
    elif exists "$target/$name"; then
      warn "$target/$name is another program's, and is left as it is"
    fi
  done
}

case ${1:-} in
  install) install_all "${2:?$usage}" ;;
  uninstall) uninstall_all ;;
  *) fail "$usage" ;;
esac
