# shellcheck shell=bash
# Completion for octavo. The words come from the program itself, so they are never out of date.

_octavo() {
    local program=${1/#\~/$HOME} word=$2 previous=$3 command=${COMP_WORDS[1]} place words
    local -A at
    COMPREPLY=()
    while IFS=: read -r place words; do
        at[$place]=${words# }
    done < <("$program" reference --format completion 2>/dev/null)
    if ((COMP_CWORD == 1)); then
        words="--help --version ${at[commands]}"
    elif [[ $word == -* ]]; then
        words=${at["options $command"]}
    elif [[ $previous == --set || ($COMP_CWORD == 2 && ${at["positional $command"]} == KEY) ]]; then
        words=${at[keys]}
    else
        words=${at["choices $command $previous"]}
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
    if [[ $previous == --set || ${COMPREPLY[0]} == *. ]]; then
        compopt -o nospace 2>/dev/null
    fi
    return 0
}

complete -o default -F _octavo octavo
