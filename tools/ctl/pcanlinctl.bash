# Bash completion for pcanlinctl, which knows its own verbs, options, keys and values.

_pcanlinctl() {
    local word words=()

    # Bash splits --option=value into three words.
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        [[ $word == = ]] || words+=("$word")
    done
    mapfile -t COMPREPLY < <("${1/#\~\//$HOME/}" complete -- "${words[@]}" "$2" 2>/dev/null)

    if [[ ${COMPREPLY[0]-} == :file ]]; then
        COMPREPLY=()
        compopt -o default 2>/dev/null
    elif [[ ${#COMPREPLY[@]} == 1 && ${COMPREPLY[0]} == *. ]]; then
        compopt -o nospace 2>/dev/null
    fi
    return 0
}

complete -F _pcanlinctl pcanlinctl
