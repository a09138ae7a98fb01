#!/bin/bash
# shellcheck source=test/cli/common.sh
source "$(dirname "$0")/common.sh"

system=(solve reservoir --size 10 --json)
run 1 0 "${system[@]}" --out host.mtx
holds '.execution == "host"'
run 2 0 "${system[@]}" --execution emulated --out emulated.mtx
holds '.converged and .execution == "emulated"'
near 1e-5 <(numbers host.mtx) <(numbers emulated.mtx)

export ISCHUR_DEVICE_LIBRARY=$PWD/missing.so
refused 2 'no device can be opened' solve reservoir --size 10 --execution device
check grep -q 'missing.so' stderr
