# shellcheck shell=bash
# Completes unitpkt's verbs and options. The options come from its help.
_unitpkt() {
	local words=
	if [[ $2 == -* ]]; then
		words=$("$1" --help | grep -o -e '--[a-z-]*')
	elif [[ $3 == --crc ]]; then
		words='polynomial printed'
	elif [[ $3 == --to ]]; then
		words=broadcast
	elif ((COMP_CWORD == 1)); then
		words='encode decode send listen'
	fi
	mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}
complete -o default -F _unitpkt unitpkt
