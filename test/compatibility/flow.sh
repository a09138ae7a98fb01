#!/bin/bash
# flow.sh PREFIX: the flags and JSON keys of release c4715d8, on the ischur-flow that is installed there.
ISCHUR=$1/bin/ischur-flow
# shellcheck source=test/cli/common.sh
source "$(dirname "$0")/../cli/common.sh"
command -v flow >/dev/null || exit 77

"$project/test/flow/write-deck" | sed '/^TSTEP/,$d' >SMALL.DATA
printf '%s\n' TSTEP ' 1 /' END >>SMALL.DATA
deck=(SMALL.DATA --threads-per-process=1)
used() { check grep -q '^iSchur .*is the preconditioner' SMALL.PRT; }

# simulate STATUS SOLVER_KEYS PRECONDITIONER_KEYS
simulate() {
  echo "{$2, \"preconditioner\": {\"type\": \"iSchur\", $3}}" >solver.json
  run 1 "$1" "${deck[@]}" --linear-solver=solver.json
}

run 2 0 "${deck[@]}"
used
ISCHUR_FLOW=$(command -v flow) run 1 0 "${deck[@]}" --linear-solver=ischur --linear-solver-reduction=1e-3 \
  --linear-solver-max-iter=100 --linear-solver-restart=20 --linear-solver-verbosity=1 \
  --matrix-add-well-contributions=true
used
check grep -q '^iSchur: residual' SMALL.PRT
ISCHUR_FLOW=no-such-flow run 1 2 "${deck[@]}"

# The user's own choice of a solver wins.
echo 'LinearSolver=ilu0' >flow.param
for flag in --linear-solver=ilu0 --parameter-file=flow.param; do
  run 1 0 "${deck[@]}" $flag
  once SMALL.PRT 'iSchur is not in use'
done

simulate 0 '"solver": "iSchur", "tol": 1e-7, "maxiter": 100, "restart": 20, "verbosity": 1' \
  '"add_wells": true, "verbosity": 1, "ischur: interior level": 2, "lift hubs": false'
used
# shellcheck disable=SC2016
check awk '/^iSchur: residual/ { ++solves; if ($3 > 1e-7) exit 1 } END { if (!solves) exit 1 }' SMALL.PRT
check grep -q 'interior level = 2' SMALL.PRT
simulate 0 '"solver": "bicgstab"' '"add_wells": false, "weight_type": "quasiimpes", "verbosity": 0'
used

# Flow ignores an unknown key of the solver, so only a refusal shows that one is read.
for key in maxiter restart; do
  simulate 1 "\"solver\": \"iSchur\", \"$key\": 0" '"verbosity": 0'
  check grep -q "$key" stdout stderr
done
