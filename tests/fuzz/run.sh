#!/usr/bin/env bash
# Fuzzes each parser for some seconds, from a few valid files. Findings stay in the build folder.
set -euo pipefail
tests=$(cd "$(dirname "$0")/.." && pwd)
cd "$1/tests"
seconds=$2

mkdir -p corpus/{project,npy,chunks}
cp "$tests"/fixtures/*.qanvas corpus/project
cat >corpus/project/typed <<'END'
// typed
{qanvas: 1, 'layers': [{“name”: "\ud83c\udfb5", heal: True, marks: [{type: "tonal", balance: -.5},
 {type: "hum", hz: 50, sensitivity: 1}, {type: "clicks"}, {type: "clipped"},
 {type: "noise", profile_s: [0, 1]}, {type: "stroke", points: [[1, 440], [2, 100]], pressures: [0, 1]},
 {type: "polygon", points: [[1, 90], [2, 90], [1, 2e3]], feather_s: 0.1, mode: "invert"},]}]} /**/
END
for shape in "False, 'shape': (2, 3, 4)" "True, 'shape': (2, 4)"; do
    printf '\x93NUMPY\x01\x00\x76\x00%-117s\n%384s' "{'descr': '<c16', 'fortran_order': $shape, }" '' \
        >"corpus/npy/${shape%%,*}"
done
{
    printf 'RIFF\0\0\0\0WAVEfmt \x10\0\0\0\1\0\1\0\x40\x1f\0\0\x80\x3e\0\0\2\0\x10\0data\4\0\0\0abcd'
    printf 'cue \x1c\0\0\0\1\0\0\0\1\0\0\0\0\0\0\0data\0\0\0\0\0\0\0\0\2\0\0\0'
    printf 'LIST\x12\0\0\0adtllabl\6\0\0\0\1\0\0\0a\0smpl\x3c\0\0\0%28s\1\0\0\0%28sbext\x60\1\0\0%352s' '' '' ''
} >corpus/chunks/wav
printf 'FORM\0\0\0\0AIFFMARK\0\0\0\x12\0\2\0\1\0\0\0\1\1a\0\2\0\0\0\3\1bINST\0\0\0\x14%8s\0\1\0\1\0\2%6s' '' '' \
    >corpus/chunks/aiff
printf 'caff\0\1\0\0desc\0\0\0\0\0\0\0\x20\x40\xe0\0\0\0\0\0\0lpcm\0\0\0\0\0\0\0\2\0\0\0\1\0\0\0\1\0\0\0\x10%s' \
    'data01234567abcdefgh' >corpus/chunks/caf
printf 'riff%36sbext%12s\x20\0\0\0\0\0\0\0%8s' '' '' '' >corpus/chunks/w64
printf 'fLaC\4\0\0\x08\0\0\0\0\1\0\0\0\x86\0\0\1a' >corpus/chunks/flac
printf 'ID3\4\0\0\0\0\0\2ab' | cat - corpus/chunks/flac >corpus/chunks/id3

printf '%s\n' project npy chunks | xargs -P "$(nproc)" -I NAME \
    sh -c "./fuzz-NAME -max_total_time=$seconds -max_len=4096 -timeout=25 -artifact_prefix=NAME- corpus/NAME \
        2>NAME.log && tail -n 1 NAME.log || { tail -n 40 NAME.log; exit 1; }"
