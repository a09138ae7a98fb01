#!/bin/bash
# Every setting of doc/flow.md runs a deck.
# shellcheck source=test/flow/common.sh
source "$(dirname "$0")/common.sh"

expect_flows_answer

# simulate RANKS JSON
simulate() {
  echo "$2" >solver.json
  run "$1" 0 "${deck[@]}" --linear-solver=solver.json
  check test "$(grep -c 'iSchur is not in use' SMALL.PRT)" = 0
  check grep -q 'is the preconditioner' SMALL.PRT
  check test "$(grep -c 'Timestep chopped' SMALL.PRT)" = 0
  same_answer
}
ours() { echo "{\"solver\": \"${2:-iSchur}\", \"preconditioner\": {\"type\": \"iSchur\", $1}}"; }

simulate 2 "$(ours '"ischur: interior level": 2' bicgstab)"
once SMALL.PRT 'interior level = 2'
simulate 1 "$(ours '"weight_type": "trueimpes"' gmres)"
once SMALL.PRT 'weight_type = trueimpes'
simulate 2 "$(ours '"weight_type": "trueimpes", "verbosity": 1')"
check grep -q 'coarse = multilevel: ' SMALL.PRT
for keys in '"weight_type": "quasiimpes", "add_wells": false' '"coarse": "constant"' '"method": "PBILUM"'; do
  simulate 2 "$(ours "$keys")"
  check test "$(grep -c 'weight_type = trueimpes' SMALL.PRT)" = 0
done
simulate 2 "$(ours '"execution": "emulated"')"
once SMALL.PRT 'execution = emulated'
# Flow's threads, as far as there are cores for them.
if (($(nproc) == 2)); then
  run 1 0 SMALL.DATA --threads-per-process=2
  once SMALL.PRT 'with 2 threads:'
  same_answer
  run 2 0 SMALL.DATA --threads-per-process=2
  once SMALL.PRT 'with 1 thread (a rank has no more cores):'
  same_answer
fi
ours '"interior levle": 2' >solver.json
run 1 1 "${deck[@]}" --linear-solver=solver.json
check grep -q 'interior levle' stdout stderr

# cpr TYPE SMOOTHER COARSE
cpr() {
  cat <<END
{"solver": "bicgstab", "preconditioner": {"type": "$1", "weight_type": "trueimpes", "use_well_weights": false,
 "add_wells": true, "finesmoother": {"type": "$2"},
 "coarsesolver": {"solver": "loopsolver", "maxiter": 1, "tol": 0.1, "preconditioner": {"type": "$3"}}}}
END
}
for ranks in 1 2; do
  for type in cpr cprw; do
    simulate $ranks "$(cpr $type ParOverILU0 iSchur)"
    check grep -q 'on blocks of 1' SMALL.PRT
  done
  simulate $ranks "$(cpr cpr iSchur amg)"
done

if has_flag --nldd-local-linear-solver=; then
  ours '"verbosity": 0' >local.json
  run 1 0 "${deck[@]}" --nonlinear-solver=nldd --num-local-domains=2 --nldd-local-linear-solver=local.json
  check test "$(grep -c 'is the preconditioner' SMALL.PRT)" -gt 1
  same_answer
fi

# tolerances: those in the log, and fails if a solve has missed its own.
tolerances() {
  awk '/^iSchur: residual/ { bad = bad || $3 > $11 + 0; print $11 + 0 } END { exit bad }' SMALL.PRT >all ||
    fail "a residual is above its tolerance"
  sort -u all
}
run 1 0 "${deck[@]}" --linear-solver-verbosity=1
check test "$(tolerances | sort -g | tail -n 1)" = 0.01
check grep -q '5e-07 in the mass balance' SMALL.PRT
# Newton steps that are damped to a crawl get tighter solves.
run 2 0 "${deck[@]}" --linear-solver-verbosity=1 --dp-max-rel=0.002
check grep -q 'tolerance of 1e-05,' SMALL.PRT
run 1 0 "${deck[@]}" --linear-solver-verbosity=1 --linear-solver-reduction=0.01 --linear-solver-restart=3
check test "$(tolerances)" = 0.01
check test "$(grep -c 'mass balance\.' SMALL.PRT)" = 0

# A tolerance that rounding does not allow is met as far as it does.
expect_flows_answer --linear-solver-reduction=1e-14
run 1 0 "${deck[@]}" --linear-solver-reduction=1e-14
check test "$(figure 'Overall Newton')" -le "$newton"
same_answer

sed -i '/^TSTEP/,$d' SMALL.DATA
printf '%s\n' TSTEP ' 0.01 /' END >>SMALL.DATA
run 1 0 "${deck[@]}" --linear-solver-max-iter=1 --linear-solver-verbosity=1 --linear-solver-ignore-convergence-failure=true
check test "$(awk '/^iSchur: residual/ && $5 > most { most = $5 } END { print most }' SMALL.PRT)" = 2
