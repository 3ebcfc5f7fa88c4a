#!/usr/bin/env bash
# set_up_python.sh VERSION FOLDER: a virtual environment with the pinned packages and this checkout.
set -euo pipefail
cd "$(dirname "$0")/.."
version=$1 folder=$2

is_wanted() {
  [ "$("$1" -c 'import sys; print("%d.%d" % sys.version_info[:2])' 2>/dev/null)" = "$version" ]
}

# pyenv's shims refuse a version that isn't selected, so look behind them.
interpreter() {
  for candidate in "python$version" python3 "${PYENV_ROOT:-$HOME/.pyenv}/versions/$version".*/bin/python; do
    if is_wanted "$candidate"; then
      "$candidate" -c 'import sys; print(sys.executable)'
      return
    fi
  done
  echo "$version" # for uv to find or fetch
}

fail() {
  echo "$1" >&2
  exit 1
}

# uv unpacks the packages several times faster than pip, and can fetch a Python that is missing.
uv=.venv-uv/bin/uv
if ! "$uv" --version >/dev/null 2>&1; then
  python3 -m venv --clear .venv-uv || fail "Python's venv module is missing. On Debian: apt-get install python3-venv"
  .venv-uv/bin/pip install --quiet --disable-pip-version-check "$(grep '^uv==' requirements/python3.11.txt)"
fi

if ! is_wanted "$folder/bin/python"; then
  "$uv" venv --quiet --clear --no-project --python "$(interpreter)" "$folder" ||
    fail "Python $version is needed, and could be neither found nor fetched. Install it and try again."
fi

echo "Installing the packages for Python $version into $folder"
install() { UV_HTTP_TIMEOUT=${UV_HTTP_TIMEOUT:-180} "$uv" pip install --quiet --python "$folder/bin/python" "$@"; }
wanted=(-r "requirements/python$version.txt")
# Python 3.12 has no pins of its own, for it has no bpy to test with. It gets what planning needs.
[ -f "${wanted[1]}" ] || wanted=(-c requirements/python3.13.txt setuptools --editable .)
# pip knows of mirrors and certificates that uv isn't told about.
install "${wanted[@]}" || {
  echo "Trying again with pip" >&2
  "$folder/bin/python" -m ensurepip >/dev/null
  "$folder/bin/python" -m pip install --quiet "${wanted[@]}"
}
install --no-deps --no-build-isolation --editable .
