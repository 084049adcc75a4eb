# Sourced. `need PACKAGE...` installs those Debian packages that are missing.
need() {
  local sudo
  sudo=$([ "$(id -u)" = 0 ] || echo sudo)
  (
    flock 9 # the trials run side by side
    states=$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>&1 || true)
    if ! grep -qvx installed <<<"$states"; then
      exit
    fi
    $sudo apt-get update -q
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends \
      -o DPkg::Lock::Timeout=600 "$@"
  ) 9<"$(dirname "${BASH_SOURCE[0]}")/debian.sh"
}
