# shellcheck shell=bash
# Completion for qanvas-cli. A command's options come from its own help.
_qanvas_cli() {
    local word=${COMP_WORDS[COMP_CWORD]} choices='' earlier=''
    case $COMP_CWORD:${COMP_WORDS[COMP_CWORD - 1]}:$word in
    1:*) choices='info render repair notes spectrogram analyze synthesize --help --version' ;;
    *:--format:*) choices='pcm16 pcm24 pcm32 float double' ;;
    *:--type:*) choices='wav flac aiff caf w64 mp3 ogg opus' ;;
    *:--only:* | *:--skip:*) choices='clicks clipping hum noise' earlier=${word%"${word##*,}"} ;;
    *:--force:*) choices='clicks clipping hum noise all' earlier=${word%"${word##*,}"} ;;
    *:--colours:*) choices='ember sea grey' ;;
    *:--detail:*) choices='fine normal crisp speech sharp' ;;
    *:--engine:*) choices='sliced whole' ;;
    *:*:-*) choices=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | grep -oE -- '--[a-z-]+' | sort -u) ;;
    esac
    mapfile -t COMPREPLY < <(compgen -P "$earlier" -W "$choices" -- "${word#"$earlier"}")
}
complete -o default -F _qanvas_cli qanvas-cli
