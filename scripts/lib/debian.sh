# shellcheck shell=bash
# Programs from Debian's packages, unpacked into private folders.
# Nothing here needs root, and nothing on the system is replaced.

# unpack_debian SUITE STATUS_FILE FOLDER PACKAGE...
# Unpacks the packages, and those of their dependencies that STATUS_FILE does not list.
unpack_debian() (
  suite=$1 status=$2 folder=$3
  shift 3
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  mkdir -p "$work"/{lists,cache/archives}/partial "$folder"
  cp "$status" "$work/status"

  mirror=$(apt-get --print-uris update |
    sed -n "s|^'\(.*\)/dists/$(debian_suite)/InRelease'.*|\1|p" | sed -n 1p)
  [ -n "$mirror" ] || fail "Found no Debian mirror in apt's sources."
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main" >"$work/sources.list"
  # The system's apt.conf names proxies, which are wanted, and hooks, which are not.
  printf '#clear APT::Update;\n' >"$work/apt.conf"
  apt=(apt-get -qq -c "$work/apt.conf"
    -o Dir::Etc::sourcelist="$work/sources.list" -o Dir::Etc::sourceparts=/dev/null
    -o Dir::State::lists="$work/lists" -o Dir::State::status="$work/status"
    -o Dir::Cache="$work/cache" -o Dir::Log="$work"
    -o Debug::NoLocking=true -o APT::Sandbox::User="$(id -un)")
  "${apt[@]}" update
  "${apt[@]}" install --yes --download-only --no-install-recommends "$@"
  for deb in "$work"/cache/archives/*.deb; do dpkg-deb --extract "$deb" "$folder"; done
)

debian_suite() (
  # shellcheck source=/dev/null
  . /etc/os-release && echo "${VERSION_CODENAME:-}"
)

is_debian() {
  grep -qx ID=debian /etc/os-release 2>/dev/null
}

# debian_pip FOLDER ARGUMENT...: runs pip on a Python that came without it.
debian_pip() {
  unpack_debian "$(debian_suite)" /var/lib/dpkg/status "$1" --reinstall python3-pip-whl
  python3 "$(echo "$1"/usr/share/python-wheels/pip-*.whl)/pip" "${@:2}"
}

# debian_python FOLDER PATCHELF: makes FOLDER/usr/bin/python3.14 from a newer Debian's packages.
debian_python() {
  local python=$1/usr/bin/python3.14 triplet libraries
  triplet=$(uname -m)-linux-gnu
  libraries=$1/usr/lib/$triplet
  unpack_debian forky /dev/null "$1" python3.14 libstdc++6
  # RPATH, unlike RUNPATH, also applies to the extension modules that Python loads later.
  "$2" --set-interpreter "$(echo "$libraries"/ld-linux-*.so.*)" "$python"
  "$2" --force-rpath --set-rpath "$libraries:/usr/lib/$triplet" "$python"
  "$python" -c 'import ctypes, sqlite3, ssl'
}

# debian_chromium FOLDER: unpacks Chromium, and the library that Playwright's driver needs.
debian_chromium() {
  unpack_debian "$(debian_suite)" /var/lib/dpkg/status "$1" --reinstall \
    chromium chromium-common fonts-dejavu-core libatomic1
  cat >"$1/fonts.conf" <<EOF
<fontconfig>
  <dir>/usr/share/fonts</dir>
  <dir>$1/usr/share/fonts</dir>
  <alias><family>sans-serif</family><prefer><family>DejaVu Sans</family></prefer></alias>
  <cachedir>$1/font-cache</cachedir>
</fontconfig>
EOF
}

# use_debian_chromium FOLDER: lets that Chromium find its libraries and fonts.
use_debian_chromium() {
  local libraries
  libraries=lib/$(uname -m)-linux-gnu
  export CHROMIUM=$1/usr/lib/chromium/chromium FONTCONFIG_FILE=$1/fonts.conf
  export LD_LIBRARY_PATH=$1/$libraries:$1/usr/$libraries:$1/usr/$libraries/pulseaudio
}
