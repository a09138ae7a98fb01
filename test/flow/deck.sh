#!/bin/bash
# ischur-flow against Flow's own answer, under Flow's flags and keywords.
# shellcheck source=test/flow/common.sh
source "$(dirname "$0")/common.sh"

expect_flows_answer
for ranks in 1 2; do
  run $ranks 0 "${deck[@]}"
  once SMALL.PRT 'is the preconditioner'
  check grep -q "subdomains = $ranks, .*coarse = multilevel" SMALL.PRT
  check test "$(figure 'Overall Newton')" -le $((newton * 105 / 100))
  check test "$(figure 'Overall Linear Iterations')" -le $((newton * 8))
  same_answer

  run $ranks 0 "${deck[@]}" --matrix-add-well-contributions=true
  same_answer

  LD_PRELOAD=$POISON run $ranks 0 "${deck[@]}"
  check grep -q 'holds a NaN' SMALL.PRT
  check grep -q 'Timestep chopped' SMALL.PRT
  same_answer
done

run 2 0 "${deck[@]}" --use-gmres=true --linear-solver=iSchur --cpr-reuse-setup=0
once SMALL.PRT 'is the preconditioner'
same_answer

if has_flag --nonlinear-solver=; then
  run 2 0 "${deck[@]}" --nonlinear-solver=nldd --num-local-domains=2 --matrix-add-well-contributions=true
  check test "$(grep -c 'iSchur is not in use' SMALL.PRT)" = 0
  same_answer
fi

# A restart from the fifth report step, where the late well is open.
run 1 0 "${deck[@]}"
for file in SMALL.F*; do cp "$file" "BASE${file#SMALL}"; done
sed -i -e '/^EQUIL/,+1c RESTART\n BASE 5 /' -e '/^SCHEDULE/a SKIPREST' SMALL.DATA
run 2 0 "${deck[@]}"
check test "$(figure 'Overall Newton')" -lt "$newton"
same_answer

"$project/test/flow/write-deck" action >SMALL.DATA
# The CPRW of 2022.10 fails on this.
reference=ilu0 expect_flows_answer
run 2 0 "${deck[@]}"
check grep -q MORE SMALL.PRT
same_answer

"$project/test/flow/write-deck" long >SMALL.DATA
expect_flows_answer
run 3 0 "${deck[@]}" --allow-distributed-wells=true
check grep -qE '^ +LATE +[0-9] +[0-9]' SMALL.PRT
same_answer

run 1 0 "${deck[@]}" --linear-solver=ilu0
once SMALL.PRT 'iSchur is not in use'
run 1 0 --help
once stdout 'with iSchur as its linear solver'
check grep -q -- --output-dir stdout
ISCHUR_FLOW=no-such-flow refused 1 'there is no program' "${deck[@]}"
ISCHUR_FLOW=bash refused 1 'is not the Flow that the plug-in was built for' "${deck[@]}"

# A Flow that cannot be served is named before anything is installed or compiled.
printf 'x\0libopmsimulators.so.2019.04\0' >old-flow
chmod +x old-flow
ISCHUR=$project/example/run ISCHUR_FLOW=$PWD/old-flow refused 1 'is OPM Flow 2019.04' SMALL.DATA
ISCHUR=$project/example/run ISCHUR_FLOW=bash refused 1 'as a shared library' SMALL.DATA
