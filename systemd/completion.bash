# shellcheck shell=bash
# Completion for octavo. The words come from the program itself, so they are never out of date.

_octavo_keys() {
    "$1" reference | awk -F '`' '
        /^#/ { section = "" }
        /^### \[/ { section = $0; gsub(/^### \[|\]$/, "", section) }
        section ~ /\.N(AME)?$/ { sub(/N(AME)?$/, "", section); print section; section = "" }
        section != "" && /^\| `/ { print section "." $2 }'
}

_octavo() {
    local program=${1/#\~/$HOME} word=$2 previous=$3 command=${COMP_WORDS[1]} words help
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        words="--help --version $("$program" --help | awk '/^  [a-z]/ { print $1 }')"
    else
        help=$("$program" "$command" --help 2>/dev/null) || return
        if [[ $word == -* ]]; then
            words=$(awk '/^  -/ { gsub(/,/, " ", $1); print $1 }' <<<"$help")
        elif [[ $previous == --set || ($COMP_CWORD == 2 && $help == *$'\n  KEY '*) ]]; then
            words=$(_octavo_keys "$program")
        else
            words=$(awk -v option="$previous" '$1 == option && $2 ~ /\|/ {
                sub(/=.*/, "", $2); gsub(/\|/, " ", $2); print $2 }' <<<"$help")
        fi
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
    if [[ $previous == --set || ${COMPREPLY[0]} == *. ]]; then
        compopt -o nospace 2>/dev/null
    fi
    return 0
}

complete -o default -F _octavo octavo
