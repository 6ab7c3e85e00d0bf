#!/usr/bin/env bash
# Packs a build whose prefix is /usr, and prints the package's path.
set -euo pipefail
umask 022
root=$(cd "$(dirname "$0")/.." && pwd)
cd "$1"
stage=$PWD/debian/qanvas

rm -rf debian qanvas_*.deb
meson install --quiet --no-rebuild --destdir "$stage"
gzip -9n "$stage"/usr/share/man/man1/*
chmod 644 "$stage"/usr/lib/*/libqanvas.so.*.*
install -m 644 "$root/packaging/copyright" "$stage/usr/share/doc/qanvas"
version=$("$stage/usr/bin/qanvas-cli" --version | cut -d ' ' -f 2)
architecture=$(dpkg --print-architecture)

# dpkg-shlibdeps works only in a source package.
mkdir "$stage/DEBIAN"
printf 'Source: qanvas\n\nPackage: qanvas\nArchitecture: any\n' >debian/control
libraries=$(dpkg-shlibdeps -O "$stage"/usr/bin/* "$stage"/usr/lib/*/libqanvas.so.*.*)
# These two are loaded while the program runs, so that does not see them.
for name in libavformat libswresample; do
    libraries+=", $name$(pkgconf --modversion "$name" | cut -d . -f 1)"
done

sed -e "s/@VERSION@/$version/" -e "s/@ARCHITECTURE@/$architecture/" -e "s#@LIBRARIES@#${libraries#*=}#" \
    -e "s/@SIZE@/$(du -sk "$stage/usr" | cut -f 1)/" "$root/packaging/control" >"$stage/DEBIAN/control"
echo "libqanvas 0 qanvas (>= $version)" >"$stage/DEBIAN/shlibs"
echo 'activate-noawait ldconfig' >"$stage/DEBIAN/triggers"
(cd "$stage" && find usr -type f -exec md5sum {} +) >"$stage/DEBIAN/md5sums"
dpkg-deb --root-owner-group --build "$stage" . >/dev/null
echo "$PWD/qanvas_${version}_$architecture.deb"
