# shellcheck shell=bash
# Shared by the scripts here and by .ci/run. Everything goes to standard error,
# which leaves standard output to the program.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# Three slots a core, as NINES_SLOTS_OF_A_CORE in tests/CMakeLists.txt.
# shellcheck disable=SC2034
ctest_options=(-j "$((3 * $(nproc)))" --output-on-failure --no-tests=error)

# install_packages GROUP: what is missing of packages.txt, down to that group.
install_packages() {
  local missing=() package
  while read -r package; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
      missing+=("$package")
    fi
  done < <(awk -v last="[$1]" '/^\[/ { if (seen) exit; seen = $0 == last; next }
                               /^[^#]/' "$root/deploy/packages.txt")
  ((${#missing[@]} > 0)) || return 0
  apt_install "${missing[@]}"
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

apt_install() {
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian. Install the likes of these, then build with CMake: $*" >&2
    return 3
  fi
  echo "Installing $*" >&2
  as_root apt-get update -qq >&2
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "$@" >&2 </dev/null
}

# build DIRECTORY TARGET [CMAKE OPTION...]: configures if there are options or
# no build yet, and is silent when there is nothing to do.
build() {
  local directory=$root/$1 target=$2
  shift 2
  mkdir -p "$directory"
  (
    flock 9
    if (($# > 0)) || [[ ! -f $directory/build.ninja ]]; then
      cmake -S "$root" -B "$directory" -G Ninja --log-level=WARNING "$@"
    fi
    if [[ $(ninja -C "$directory" -n "$target" 2>&1) != *"no work to do"* ]]; then
      ninja -C "$directory" -j "$(nproc)" "$target"
    fi
  ) >&2 9>"$directory/.lock"
}

# Builds `nines`, and leaves out the tests unless they are configured already.
build_program() {
  if [[ -f $root/build/build.ninja ]]; then
    build build nines
  else
    build build nines -DNINES_TESTS=OFF
  fi
}
