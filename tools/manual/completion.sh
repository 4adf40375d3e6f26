# shellcheck shell=bash
# Bash completion for backporch, made from its --help.

# Sets `commands`, and `options` as NAME=VALUE, for one command.
_backporch_describe() {
  case $1 in
    # @TABLE@
    *) commands='' options='' ;;
  esac
}

_backporch() {
  local word command='' commands options value='' choices=''
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  _backporch_describe ''
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    [[ "$commands " == *" $word "* ]] || continue
    command+=${command:+ }$word
    _backporch_describe "$command"
  done

  if [[ $options == *" $previous="* ]]; then
    value=${options#*" $previous="}
    value=${value%% *}
  fi
  if [[ $value =~ ^[a-z|]+$ ]]; then
    choices=${value//|/ }
  elif [[ -z $value && $current == -* ]]; then
    local entries
    read -ra entries <<<"$options"
    choices=${entries[*]%%=*}
  elif [[ -z $value ]]; then
    choices=$commands
  fi
  # With no choices, the shell offers files.
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
}

complete -o default -F _backporch backporch
