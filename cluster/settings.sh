#!/usr/bin/env bash
# Sourced by the scripts that start the program: reads the site's settings, and finds the program.

SUTGSF_CLUSTER=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)

refuse() {
  printf '%s\n' "$1" >&2
  exit 2
}

# shellcheck source=cluster/site.sh
source "$SUTGSF_CLUSTER/site.sh"
if [[ -n ${SUTGSF_SITE:-} ]]; then
  [[ -f $SUTGSF_SITE ]] || refuse "SUTGSF_SITE: $SUTGSF_SITE is not a file"
  SUTGSF_SITE=$(realpath -- "$SUTGSF_SITE")
  # shellcheck source=/dev/null
  source "$SUTGSF_SITE"
fi

# Sets `program`: the site's, the one of this checkout or this install, or the one on the PATH.
find_program() {
  local candidate candidates=("$SUTGSF_CLUSTER/../build/bin/sutgsf" "$SUTGSF_CLUSTER/../../../bin/sutgsf" sutgsf)
  [[ -z $program ]] || candidates=("$program")
  for candidate in "${candidates[@]}"; do
    program=$(type -P -- "$candidate") && [[ -x $program ]] && return
  done
  refuse "There is no program ${candidates[0]}. Build it, or set 'program' in site.sh."
}
