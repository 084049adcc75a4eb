# Sourced by each trial. Interpreters and downloads are kept in $CACHE, which may be deleted.
# $WORK is new for each run, and is the current folder, so that Python cannot find the checkout.
set -euo pipefail
HERE=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
ROOT=$(cd "$HERE/../.." && pwd)
CACHE=${ZCOURSE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/zcourse-trials}
WORK=$CACHE/work-$(basename "$0")
source "$ROOT/.ci/debian.sh"

mkdir -p "$CACHE"
exec 8>"$WORK.lock"
flock 8
rm -rf "$WORK"
mkdir "$WORK"
cd "$WORK"
unset PYTHONPATH VIRTUAL_ENV
export PYDEVD_DISABLE_FILE_VALIDATION=1 OPENBLAS_NUM_THREADS=1 LC_ALL=C.UTF-8 JUPYTER_PREFER_ENV_PATH=1
export MAMBA_ROOT_PREFIX=$CACHE/mamba UV_CACHE_DIR=$CACHE/uv UV_PYTHON_DOWNLOADS=never

step() { echo "--- $* ($SECONDS s)"; }

# key FILE...: changes when one of these files of the project does.
key() { (cd "$ROOT" && cat "$@") | sha256sum; }

# keep FOLDER KEY COMMAND...: make the folder with the command, unless it was made for this key.
keep() {
  local folder=$1 key=$2
  shift 2
  (
    flock 9
    if [ "$(cat "$folder/.made" 2>/dev/null)" != "$key" ]; then
      rm -rf "$folder"
      "$@"
      echo "$key" >"$folder/.made"
    fi
  ) 9>"$folder.lock"
}

mamba_create() {
  command -v micromamba >/dev/null || { echo "This trial needs micromamba on the PATH." >&2; exit 1; }
  flock "$CACHE/mamba.lock" micromamba create --yes --quiet --channel conda-forge "$@"
}

# linux_python VERSION: make that Python, in $CACHE/python-VERSION.
linux_python() {
  keep "$CACHE/python-$1" "$1" mamba_create --prefix "$CACHE/python-$1" "python=$1"
}

# uv, which installs quickly and for other systems, and playwright, which drives Chromium.
make_tools() {
  python -m venv "$CACHE/tools"
  "$CACHE/tools/bin/python" -m pip install --quiet uv playwright
}
keep "$CACHE/tools" 1 make_tools
uv() { "$CACHE/tools/bin/uv" --quiet "$@"; }
drag() {
  need chromium fonts-dejavu-core
  "$CACHE/tools/bin/python" "$HERE/drag.py" "$@"
}
