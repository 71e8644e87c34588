# shellcheck shell=bash
# Completion for sutgsf, in bash, and in zsh after `autoload bashcompinit && bashcompinit`.
# It takes the commands and the options from --help, so it fits whichever release is run. Newer CLI11s wrap and indent it.

_sutgsf_offer() {
  local word
  while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen "$@" -- "${COMP_WORDS[COMP_CWORD]}")
}

_sutgsf() {
  local program=${COMP_WORDS[0]/#\~/$HOME} command=${COMP_WORDS[1]}
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} help
  COMPREPLY=()
  if ((COMP_CWORD == 1)); then
    help=$("$program" --help 2>/dev/null | sed -n '/^\(Subcommands\|SUBCOMMANDS\):/,/^$/s/^  \([a-z]*\).*/\1/p')
    _sutgsf_offer -W "$help --help --version"
    return
  fi
  case $previous in
    --format) _sutgsf_offer -W "png pdf svg" ;;
    --measure) _sutgsf_offer -W "rmse relative_rmse spread log_likelihood innovation_ratio model_runs seconds" ;;
    --set | --key | --part | --states | --cycles) ;;
    -o | --output) _sutgsf_offer -d ;;
    *)
      help=$("$program" "$command" --help 2>/dev/null)
      if [[ $current == -* ]]; then
        _sutgsf_offer -W "$(sed -n 's/^  \(-.,\)\{0,1\} \{0,8\}\(--[a-z]*\).*/\2/p' <<<"$help")"
      elif [[ $previous == init ]]; then
        _sutgsf_offer -W "$(sed -n '/One of /,/^  folder/{/^  folder/d;s/.*One of //;p}' <<<"$help" | tr -d ,)"
      else
        _sutgsf_offer -d
        [[ $help != *CASE.toml* ]] || _sutgsf_offer -f -X '!*.toml'
      fi
      ;;
  esac
}

complete -o filenames -F _sutgsf sutgsf
