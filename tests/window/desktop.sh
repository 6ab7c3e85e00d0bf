#!/usr/bin/env bash
# Runs a command with a screen of its own, and a sound server whose only card plays to nowhere.
# Usage: desktop.sh [--window-manager] COMMAND...
set -euo pipefail

scratch=$(mktemp -d)
servers=()
trap 'kill "${servers[@]}" 2>/dev/null || true; wait; rm -rf "$scratch"' EXIT

export XDG_RUNTIME_DIR=$scratch PULSE_SERVER=unix:$scratch/socket ALSA_CONFIG_PATH=$scratch/asound.conf
export XAUTHORITY=$scratch/xauthority GDK_BACKEND=x11 GSK_RENDERER=cairo
export GDK_DEBUG=gl-disable GDK_DISABLE=gl,vulkan # for older and newer GTK; OpenGL is slow to start
export GTK_A11Y=none GTK_USE_PORTAL=0 GIO_USE_VFS=local GIO_USE_VOLUME_MONITOR=unix
export GSETTINGS_BACKEND=memory JACK_NO_START_SERVER=1 LC_ALL=C.UTF-8
echo 'pcm.!default { type pulse }' >"$ALSA_CONFIG_PATH"

serve() {
    HOME=$scratch XDG_CONFIG_HOME=$scratch XDG_CACHE_HOME=$scratch "$@" >>"$scratch/log" 2>&1 &
    servers+=($!)
}

# Until the command succeeds, or a server has died.
wait_for() {
    local server
    until "$@" >/dev/null 2>&1; do
        for server in "${servers[@]}"; do
            kill -0 "$server" || { cat "$scratch/log" >&2; exit 1; }
        done
        sleep 0.05
    done
}

serve pulseaudio -n --exit-idle-time=-1 --log-target=stderr \
    --load="module-native-protocol-unix socket=$scratch/socket auth-anonymous=1" \
    --load="module-null-sink sink_name=nowhere rate=48000 channels=2 format=float32le norewinds=1"

# Xvfb picks a free display itself, so two that start together cannot take the same. It accepts any
# cookie in the file, whereas a client looks for the one of its display.
cookie=$(mcookie)
touch "$XAUTHORITY"
xauth add :0 . "$cookie"
serve Xvfb -displayfd 3 -auth "$XAUTHORITY" -screen 0 1440x900x24 -nolisten tcp -noreset \
    -extension GLX 3>"$scratch/display"
wait_for test -s "$scratch/display"
DISPLAY=:$(<"$scratch/display")
export DISPLAY
xauth add "$DISPLAY" . "$cookie"

if [[ $1 == --window-manager ]]; then
    shift
    serve openbox --sm-disable --config-file "$(dirname "$0")/openbox.xml" --startup "touch $scratch/managed"
    wait_for test -e "$scratch/managed"
fi
wait_for pactl info

dbus-run-session -- "$@"
