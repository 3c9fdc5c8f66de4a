# shellcheck shell=bash
# Installs what the scripts need: uv, Python 3.14, the checkout's .venv and a browser.
# None of it needs root or changes the system.

set -euo pipefail
shopt -s inherit_errexit 2>/dev/null || true

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/ha-power-devices
python_wanted='>=3.14.2,<3.15'

# shellcheck source=scripts/lib/debian.sh
. "$root/scripts/lib/debian.sh"

say() { echo "$*" >&2; }
fail() { say "$*"; exit 1; }

# The pinned requirement for a tool, from pyproject.toml.
pinned() { grep -o "\"$1==[^\"]*\"" "$root/pyproject.toml" | tr -d '"'; }

# once FOLDER MESSAGE COMMAND...: fills FOLDER, starting afresh if an earlier try was cut short.
once() {
  local folder=$1 message=$2
  shift 2
  [ ! -e "$folder/.complete" ] || return 0
  say "$message"
  rm -rf "$folder"
  mkdir -p "$folder"
  "$@" >&2
  touch "$folder/.complete"
}

install_uv() {
  local arguments=(install --quiet --disable-pip-version-check --target "$1" "$(pinned uv)")
  export PIP_ROOT_USER_ACTION=ignore
  if python3 -m pip --version >/dev/null 2>&1; then
    python3 -m pip "${arguments[@]}"
  elif is_debian; then
    debian_pip "$1/pip" "${arguments[@]}"
  else
    fail "Found neither uv nor pip. Install one of them and run this again."
  fi
}

find_uv() {
  command -v uv && return
  once "$cache/uv" "Installing uv..." install_uv "$cache/uv"
  echo "$cache/uv/bin/uv"
}

install_debian_python() {
  "$uv" pip install --quiet --python python3 --target "$1/patchelf" "$(pinned patchelf)"
  debian_python "$1" "$1/patchelf/bin/patchelf"
}

find_python() {
  local unpacked=$cache/python-debian error
  if [ ! -e "$unpacked/.complete" ]; then
    "$uv" python find --system --no-project "$python_wanted" 2>/dev/null && return
    say "Downloading Python 3.14..."
    if error=$(UV_HTTP_RETRIES=1 "$uv" python install --quiet --no-bin "$python_wanted" 2>&1); then
      "$uv" python find --system --no-project "$python_wanted"
      return
    fi
    is_debian || fail "$error"$'\n'"uv could not download Python 3.14. Install it and run this again."
    once "$unpacked" "uv could not download it. Unpacking it from Debian's packages..." \
      install_debian_python "$unpacked"
  fi
  echo "$unpacked/usr/bin/python3.14"
}

# use_environment [--group NAME]: brings .venv up to date and puts it first on PATH.
use_environment() {
  local uv python
  uv=$(find_uv)
  if ! "$root/.venv/bin/python" -c '' 2>/dev/null; then
    python=$(find_python)
    "$uv" venv --quiet --clear --no-project --python "$python" "$root/.venv"
    say "Installing Python packages..."
  fi
  (cd "$root" && "$uv" pip install --quiet --python .venv --editable . "$@")
  export PATH=$root/.venv/bin:$PATH
}

# Finds or installs a browser. Tests take it from CHROMIUM, from PATH or from Playwright.
use_browser() {
  if [ -n "${CHROMIUM:-}" ] || command -v chromium google-chrome >/dev/null; then
    return
  elif is_debian; then
    once "$cache/chromium" "Unpacking Chromium from Debian's packages..." \
      debian_chromium "$cache/chromium"
    use_debian_chromium "$cache/chromium"
  else
    playwright install --only-shell chromium
  fi
}
