# shellcheck shell=bash
# Installs what the checks need beside Rust. Sourced by the other scripts here.

# PostgreSQL will not run as root, and other users cannot read root's home.
if [[ $EUID -eq 0 ]]; then
    cache=${ROWPROOF_CI_CACHE:-/var/cache/rowproof-ci}
else
    cache=${ROWPROOF_CI_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/rowproof-ci}
fi

fail() {
    echo "error: $*" >&2
    exit 1
}

apt_install() {
    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    if [[ $EUID -ne 0 ]]; then
        as_root=(sudo --non-interactive "${as_root[@]}")
    fi
    if ! { "${as_root[@]}" apt-get update -qq &&
        "${as_root[@]}" apt-get install -qq --yes --no-install-recommends "$@"; } >&2 </dev/null; then
        fail "cannot install Debian's $*: install that yourself, and run this again"
    fi
}

# pip_install FOLDER ARGUMENT...: installs Python packages into a folder of the cache, once.
pip_install() (
    local folder=$1 partial
    shift
    [[ -d $folder ]] && exit
    python3 -m pip --version >/dev/null 2>&1 || apt_install python3-pip
    umask 022
    mkdir -p "$cache"
    # An interrupted installation must not pass for a finished one.
    partial=$(mktemp -d "$folder.XXXXXX")
    trap 'rm -rf "$partial"' EXIT
    PIP_ROOT_USER_ACTION=ignore python3 -m pip install --quiet --no-input \
        --disable-pip-version-check --target "$partial" "$@" >&2 || fail "cannot install $*"
    chmod 755 "$partial"
    mv --no-target-directory "$partial" "$folder" 2>/dev/null || [[ -d $folder ]]
)

readonly server_user=nobody

# make_work_folder NAME: sets $work to a new folder that the server's user can write to.
make_work_folder() {
    # Root's own TMPDIR may be closed to that user.
    if [[ $EUID -eq 0 ]]; then
        work=$(mktemp -d "/tmp/rowproof-$1.XXXXXX")
        chown "$server_user" "$work"
    else
        work=$(mktemp -d --tmpdir "rowproof-$1.XXXXXX")
    fi
}

as_server() (
    cd "$work" || exit
    if [[ $EUID -eq 0 ]]; then
        exec setpriv --reuid "$server_user" --regid "$(id -g "$server_user")" --clear-groups "$@"
    fi
    exec "$@"
)

free_port() {
    python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'
}
