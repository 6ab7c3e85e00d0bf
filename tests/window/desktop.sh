#!/usr/bin/env bash
# Runs a command with a screen of its own, and a sound server whose only card plays to nowhere.
set -euo pipefail

scratch=$(mktemp -d)
export XDG_RUNTIME_DIR=$scratch PULSE_SERVER=unix:$scratch/socket ALSA_CONFIG_PATH=$scratch/asound.conf
export GDK_BACKEND=x11 GSK_RENDERER=cairo GTK_A11Y=none GTK_USE_PORTAL=0 GIO_USE_VFS=local
export GSETTINGS_BACKEND=memory JACK_NO_START_SERVER=1 LC_ALL=C.UTF-8
echo 'pcm.!default { type pulse }' >"$ALSA_CONFIG_PATH"

HOME=$scratch XDG_CONFIG_HOME=$scratch pulseaudio -n --exit-idle-time=-1 --log-target=file:"$scratch/log" \
    --load="module-native-protocol-unix socket=$scratch/socket auth-anonymous=1" \
    --load="module-null-sink sink_name=nowhere rate=44100 channels=2 format=float32le norewinds=1" \
    2>/dev/null &
server=$!
trap 'kill "$server" 2>/dev/null; wait; rm -rf "$scratch"' EXIT
until pactl info >/dev/null 2>&1; do
    kill -0 "$server" || { cat "$scratch/log" >&2; exit 1; }
    sleep 0.1
done

xvfb-run --auto-servernum --server-args='-screen 0 1440x900x24' dbus-run-session -- "$@"
