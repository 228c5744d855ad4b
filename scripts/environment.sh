# Sourced by the other scripts: makes .venv on first use, and installs into it when pyproject.toml has changed.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

find_python() {
    local candidate
    for candidate in ${PYTHON:-} python3 python3.13 python3.12 python3.11; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "Seisloci needs Python 3.11 or later. Install it, or name it in PYTHON." >&2
    return 1
}

# usage: install_project [EXTRA]
install_project() {
    local extra=${1:-} python
    local stamp=$venv/.installed${extra:+-$extra}
    if ! "$venv/bin/python" -c 'import pip' 2>/dev/null; then
        python=$(find_python)
        "$python" -m venv --clear "$venv"
    fi
    if ! cmp -s "$root/pyproject.toml" "$stamp"; then
        echo "Installing into $venv; the first time takes a minute or two." >&2
        "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --editable "$root${extra:+[$extra]}"
        cp "$root/pyproject.toml" "$stamp"
        cp "$root/pyproject.toml" "$venv/.installed"
    fi
}
