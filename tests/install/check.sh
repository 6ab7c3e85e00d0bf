#!/usr/bin/env bash
# For ./dev try-install. Builds the package, installs it on this machine, uses it from outside the
# checkout, and removes it. A source archive is installed too, under a prefix of its own.
set -uo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
as_root=()
((EUID == 0)) || as_root=(sudo)
status=0
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit

check() {
    local what=$1
    shift
    if "$@" >"$scratch/said" 2>&1; then
        echo "ok   $what"
    else
        echo "FAIL $what"
        tail -n 30 "$scratch/said"
        status=1
    fi
}

exports_only_its_header() {
    diff <(nm -D --defined-only /usr/lib/*/libqanvas.so.0 | grep -oE 'qv_[a-z_.0-9]+' | sort) \
        <(grep -E '^[a-zA-Z]' /usr/include/qanvas.h | grep -oE 'qv_[a-z_]+\(' | tr -d '(' | sort -u) &&
        [[ $(objdump -p /usr/lib/*/libqanvas.so) =~ SONAME\ +libqanvas.so.0 ]]
}

manual_has_every_option() {
    local option
    for option in $(for command in info notes render repair spectrogram; do qanvas-cli "$command" --help; done |
        grep -oE -- ' --[a-z-]+' | sort -u); do
        grep -q -- "Fl ${option#-}" qanvas-cli.1 || return
    done
}

completes() {
    # shellcheck source=/dev/null
    . /usr/share/bash-completion/completions/qanvas-cli
    COMP_WORDS=(qanvas-cli render --ste) COMP_CWORD=2
    _qanvas_cli qanvas-cli
    [[ ${COMPREPLY[*]} == --stems ]] || return
    COMP_WORDS=(qanvas-cli repair --only 'hum,n') COMP_CWORD=3
    _qanvas_cli qanvas-cli
    [[ ${COMPREPLY[*]} == hum,noise ]]
}

build_examples() {
    local example flags
    read -ra flags < <(pkg-config --cflags --libs qanvas)
    for example in /usr/share/doc/qanvas/examples/*.c; do
        cc -Wall -Wextra -Werror "$example" "${flags[@]}" -lm -o "$(basename "$example" .c)" || return
    done
}

# What a command makes of two tones is the lower one alone, in the middle and in its length.
leaves_low_tone() {
    eval "$1" && [[ $(soxi -s out.wav) == "$(soxi -s low.wav)" ]] &&
        sox -m -v 1 out.wav -v -1 low.wav -n trim 0.5 1 stats 2>&1 | awk '/RMS lev dB/ { exit !($4 < -70) }'
}

drive_window() {
    QANVAS=/usr/bin/qanvas "$root/tests/window/desktop.sh" --window-manager \
        "$root/build/tests/window/test-window" -p /window/paint-hear-export
}

# Unoptimised, which is quicker: the package has shown that the optimised build works.
install_archive() {
    meson dist -C "$root/build" --no-tests --allow-dirty --formats gztar &&
        tar -xf "$root/build/meson-dist/qanvas-$version.tar.gz" &&
        meson setup from-archive "qanvas-$version" --prefix="$scratch/usr" -Dtests=false \
            -Doptimization=0 -Ddebug=false &&
        meson install -C from-archive && usr/bin/qanvas-cli info both.wav
}

archive_has_all() {
    local path
    while read -r path; do
        path=${path%.gz}
        [[ -e $scratch$path || $path == */copyright ]] || { echo "$path" && return 1; }
    done < <(dpkg -L qanvas | grep '^/usr')
}


check 'the package builds' "$root/dev" package
package=$(tail -n 1 "$scratch/said")
check 'it installs' "${as_root[@]}" apt-get install --yes --no-install-recommends --reinstall \
    -o Dpkg::Options::='--path-include=/usr/share/*' "$package"
version=$(qanvas-cli --version | cut -d ' ' -f 2)

id=app.qanvas.Qanvas
check 'desktop entry' desktop-file-validate "/usr/share/applications/$id.desktop"
check 'AppStream data' appstreamcli validate --no-net "/usr/share/metainfo/$id.metainfo.xml"
check 'settings schema' gsettings get "$id" brush-size
check 'MIME type' grep -q 'application/x-qanvas:\*.qanvas' /usr/share/mime/globs
check 'icon' test -s "/usr/share/icons/hicolor/scalable/apps/$id.svg"
cp /usr/share/man/man1/qanvas{,-cli}.1.gz . && gunzip ./*.gz
check 'manual pages' mandoc -T lint -W warning qanvas.1 qanvas-cli.1
check 'they name every option' manual_has_every_option
check 'bash completion' completes
check 'the library exports its header and no more' exports_only_its_header

raw=(-c 1 -r 44100)
sox -n "${raw[@]}" -e float -b 32 low.wav synth 2 sine 300 vol 0.4
sox -n "${raw[@]}" -e float -b 32 high.wav synth 2 sine 5000 vol 0.4
sox -m -v 1 low.wav -v 1 high.wav both.wav
echo '{"qanvas": 1, "layers": [{"mute": true, "marks": [{"type": "rect", "freq_hz": [1e3, 2e4]}]}]}' >e.qanvas
check 'the examples build' build_examples
check 'round trip' ./round-trip
check 'streaming filter' leaves_low_tone "sox both.wav -t f32 - | ./stream-filter | sox -t f32 ${raw[*]} - out.wav"
check 'project renderer' leaves_low_tone "./render-project both.wav | sox -t f64 ${raw[*]} - out.wav"
check 'editing in NumPy' leaves_low_tone '/usr/share/doc/qanvas/examples/edit_in_numpy.py both.wav out.wav'
check 'the main job on the command line' leaves_low_tone 'qanvas-cli render both.wav --edits e.qanvas -o out.wav'
check 'the main job in the window' drive_window

# An archive is made from the repository, so a copy without one has none to try.
if [[ -e $root/.git ]]; then
    check 'a source archive installs' install_archive
    check 'with all that the package has' archive_has_all
fi
check 'the package goes again' "${as_root[@]}" dpkg --purge qanvas
((status == 0))
