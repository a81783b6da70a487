#!/bin/sh
# Builds the commit at HEAD for every system, as archives with checksums.
#
#     tools/release.sh [FOLDER]      # by default, dist
#
# The version is the one in cmd/mcl/version.go. The same commit and Go release give the same bytes.
set -eu

root=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
mkdir -p "${1:-$root/dist}"
out=$(cd "${1:-$root/dist}" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM

# A clone keeps out whatever is not committed.
if [ -n "$(git -C "$root" status --porcelain)" ]; then
	echo "release.sh: changes that are not committed are left out" >&2
fi
git -c advice.detachedHead=false clone --quiet "$root" "$work/source"
cd "$work/source"
version=$(sed -n 's/^const version = "\(.*\)"$/\1/p' cmd/mcl/version.go)
: "${version:?is not in cmd/mcl/version.go}"
export CGO_ENABLED=0 GOFLAGS=-trimpath GOAMD64=v1 GOARM64=v8.0 GOWORK=off

# notices prints the licences of all that is linked into the command.
notices() {
	{
		echo "Go $(go env GOROOT)"
		go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/mcl | LC_ALL=C sort -u
	} | while read -r module folder; do
		printf '==== %s ====\n\n' "$module"
		cat "$folder/LICENSE" 2>/dev/null || cat "$folder/COPYING"
		echo
	done
	printf '==== The Go fonts ====\n\n'
	cat "$(go list -m -f '{{.Dir}}' golang.org/x/image)/font/gofont/ttfs/README"
}

archives=
for GOOS in linux darwin windows; do
	for GOARCH in amd64 arm64; do
		export GOOS GOARCH
		name=mcl-$version-$GOOS-$GOARCH
		binary=$work/mcl archive=$name.tar.gz
		if [ $GOOS = windows ]; then
			binary=$binary.exe archive=$name.zip
		fi
		go build -ldflags='-s -w' -o "$binary" ./cmd/mcl
		notices >"$work/NOTICES"
		git archive --output "$out/$archive" --prefix "$name/" --add-file "$binary" --add-file "$work/NOTICES" \
			HEAD LICENSE README.md docs examples editors
		archives="$archives $archive"
		echo "$out/$archive"
	done
done

cd "$out"
checksum="shasum -a 256"
if command -v sha256sum >/dev/null; then
	checksum=sha256sum
fi
# shellcheck disable=SC2086 # the names hold no spaces
$checksum $archives >SHA256SUMS
echo "$out/SHA256SUMS"
