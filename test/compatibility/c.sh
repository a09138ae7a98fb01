#!/bin/bash
# c.sh PREFIX: builds c/ against the iSchur that is installed there, and runs it.
set -euo pipefail
build=$(mktemp -d)
trap 'rm -rf "$build"' EXIT

cmake -S "$(dirname "$0")/c" -B "$build" -DCMAKE_PREFIX_PATH="$1" --log-level=WARNING
cmake --build "$build"
"${MPIEXEC:-mpirun}" -n 2 "$build/program"
