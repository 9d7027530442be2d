#!/bin/sh
# The steps of the set-up that come before there is a Python, for macOS and Linux. bootstrap.cmd is its twin.
# Each writes one word to the file STATUS: "ok", or a cause that messages.proc puts into a sentence.
#
#   bootstrap.sh platform STATUS DATA                              (answers with the platform's name)
#   bootstrap.sh fetch    STATUS FOLDER SHA256 URL SOURCE PROXY    (SOURCE and PROXY may be empty)
#   bootstrap.sh python   STATUS DATA PLATFORM NAME                (makes DATA/NAME from DATA/downloads)
#   bootstrap.sh tidy     STATUS DATA                              (removes the Pythons of failed set-ups)

here=$(cd "$(dirname "$0")" && pwd)
step=$1 status=$2 folder=$3
shift 3

answer() {
    printf %s "$1" >"$status"
    exit 0
}

has() { command -v "$1" >/dev/null; }

is_intact() {
    [ -f "$1" ] || return 1
    if has sha256sum; then sum=$(sha256sum <"$1"); else sum=$(shasum -a 256 <"$1"); fi
    [ "${sum%% *}" = "$2" ]
}

has_room() { [ "$(df -Pk "$folder" | awk 'NR == 2 { print $4 }')" -ge $(($1 * 1024)) ]; }

step_platform() {
    case "$(uname -s) $(uname -m)" in
    "Linux x86_64") answer linux-64 ;;
    "Darwin x86_64") answer osx-64 ;;
    "Darwin arm64") answer osx-arm64 ;;
    *) answer unsupported ;;
    esac
}

download() {
    if has curl; then
        # A line that stays silent for a minute counts as cut.
        curl --fail --silent --show-error --location --connect-timeout 20 --speed-limit 100 --speed-time 60 \
            --retry 2 --output "$2" "$1"
        case $? in
        0) ;;
        23) cause=disk ;;
        35 | 60 | 77) cause=certificate ;;
        *) cause=network ;;
        esac
    elif has wget; then
        wget --no-verbose --timeout 60 --tries 3 --output-document "$2" "$1"
        case $? in
        0) ;;
        3) cause=disk ;;
        5) cause=certificate ;;
        *) cause=network ;;
        esac
    else
        cause=tools
    fi
}

step_fetch() {
    checksum=$1 url=$2 source=$3 proxy=$4
    name=${url##*/}
    part=$folder/$name.part
    is_intact "$folder/$name" "$checksum" && answer ok
    [ -z "$proxy" ] || export https_proxy="$proxy" http_proxy="$proxy"
    cause=
    if [ -z "$source" ]; then
        download "$url" "$part"
    elif [ -r "$source/$name" ]; then
        cat "$source/$name" >"$part" || cause=disk
    else
        cause=missing
    fi
    [ -n "$cause" ] || is_intact "$part" "$checksum" || cause=checksum
    [ -n "$cause" ] || mv -f "$part" "$folder/$name" || cause=disk
    rm -f "$part"
    answer "${cause:-ok}"
}

# Only a finished set-up has the file "complete". The others failed, or were cut off.
remove_unfinished() {
    for earlier in "$folder"/python-*; do
        [ -f "$earlier/complete" ] || rm -rf "$earlier"
    done
}

step_python() {
    list=$here/downloads/$1.txt prefix=$folder/$2 work=$folder/work
    remove_unfinished
    rm -rf "$work"
    has_room 800 && mkdir "$work" || answer disk
    cd "$folder/downloads" || answer disk
    set --
    while read -r _ _ url; do
        case ${url##*/} in
        micromamba-*) tar -xjf "${url##*/}" -C "$work" bin/micromamba || answer tools ;;
        *.conda | *.tar.bz2) set -- "$@" "./${url##*/}" ;;
        esac
    done <"$list"
    # With a home of its own, micromamba leaves no trace in the user's. It writes the prefix into Python's own
    # source, where an apostrophe would break it, so it is told a plain one. Python finds its real place itself.
    cause=
    env -i PATH="$PATH" HOME="$work" "$work/bin/micromamba" create --yes --no-rc --offline --always-copy \
        --root-prefix "$work/root" --prefix "$prefix" --relocate-prefix /opt/pyf0-python "$@" || cause=python
    [ -z "$cause" ] || has_room 50 || cause=disk
    [ -z "$cause" ] || rm -rf "$prefix"
    rm -rf "$work"
    answer "${cause:-ok}"
}

[ "$step" = platform ] && step_platform
[ "$step" = tidy ] && remove_unfinished && answer ok
mkdir -p "$folder" 2>/dev/null && (: >"$folder/log.txt") 2>/dev/null || answer disk
exec >"$folder/log.txt" 2>&1
"step_$step" "$@"
