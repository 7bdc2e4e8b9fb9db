# shellcheck shell=bash
# Completes cantalk's interfaces, verbs and options. The last two come from its help.
_cantalk() {
	local current=${COMP_WORDS[COMP_CWORD]} words type
	local verbs
	verbs=$("$1" --help | sed -n '/^Verbs/,/^$/s/^  \([a-z]*\) .*/\1/p')
	if [[ $current == -* ]]; then
		words=$("$1" --help | grep -o -e '--[a-z-]*')
	elif [[ $3 == --format ]]; then
		words='binary ihex srec'
	elif [[ $3 == broadcast ]]; then
		words='on off'
	elif ((COMP_CWORD == 1)); then
		for type in /sys/class/net/*/type; do
			[[ $(<"$type") == 280 ]] && words+=" $(basename "${type%/type}")"
		done
	elif ! printf '%s\n' "${COMP_WORDS[@]:1:COMP_CWORD-1}" | grep -qxF "$verbs"; then
		words=$verbs
	fi
	mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _cantalk cantalk
