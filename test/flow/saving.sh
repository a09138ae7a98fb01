#!/bin/bash
# A failed or long solve is told and saved, and the command repeats it.
# shellcheck source=test/flow/common.sh
source "$(dirname "$0")/common.sh"

replay() { ISCHUR=$PREFIX/bin/ischur run "$@"; }

# The injector gets too many cells for the matrix to hold it exactly.
sed -i 's|^ IN 2\* 1 4 OPEN.*|&\n IN 1 2 1 4 OPEN 2* 0.2 /\n IN 1 3 1 4 OPEN 2* 0.2 /|' SMALL.DATA

# The first solve has a fresh preconditioner, so the replay takes its very steps.
for ranks in 1 2; do
  run $ranks 0 "${deck[@]}" "--ischur-save-folder=long $ranks" --ischur-save-iterations=1 --ischur-save-count=2
  saved="long $ranks/solve-1"
  once SMALL.PRT "of Newton step 1 at 01-Jan-2020 (day 0) is long. The solve is saved in $saved."
  check test "$(find "long $ranks" -mindepth 1 -maxdepth 1 | wc -l)" = 2
  check jq -e '.origin == {date: "01-Jan-2020", day: "0", newton_step: "2"} and .lacks == [] and .norm.balance == 2e4
    and .equations == ["oil", "water"] and (["wells.mtx", "weights.mtx", "places.mtx"] - .files) == []' \
    "long $ranks/solve-2/solve.json" >/dev/null
  check test "$(numbers "$saved/places.mtx" | pr -3 -t -l 784 -s, | sort -u | wc -l)" = 784
  replay $ranks 0 solve "$saved" --json
  holds "$(jq -c .result "$saved/solve.json") as \$first | .iterations == \$first.iterations
    and (.residual / \$first.residual - 1 | fabs) < 1e-3
    and [.equations[].worst[0].place] == [\$first.equations[].worst[0].place]"
  cp stdout "replay$ranks"
done
# A cell has one place however the ranks number it. The largest source is where the injector is.
for ranks in 1 2; do
  replay 3 1 solve "long $ranks/solve-1" --json --max-iterations 0
  value '[.equations[].worst[0].place] | tostring' >"sources$ranks"
done
check cmp sources1 sources2

fails=(--linear-solver-max-iter=1 --linear-solver-reduction=1e-12 --solver-max-restarts=1)
! has_flag --relaxed-linear-solver-reduction || fails+=(--relaxed-linear-solver-reduction=1e-12)
"$ISCHUR" "${deck[@]}" "${fails[@]}" >stdout 2>stderr
check grep -qE 'linear solve of Newton step 1 at 01-Jan-2020 \(day 0\) has failed: the limit of 2 iterations.* largest for (oil|water) in cell \([0-9]+, [0-9]+, [0-9]\)\. To save it, run' SMALL.PRT
"$ISCHUR" "${deck[@]}" "${fails[@]}" --ischur-save-folder=failed >stdout 2>stderr
once SMALL.PRT 'The solve is saved in failed/solve-1.'
replay 1 1 solve failed/solve-1
replay 2 0 solve failed/solve-1 --max-iterations 100

# Under one of Flow's own Krylov solvers, the applies are counted.
echo '{"solver": "bicgstab", "tol": 1e-6, "preconditioner": {"type": "iSchur", "save folder": "host", "save iterations": 2}}' >host.json
run 2 0 "${deck[@]}" --linear-solver=host.json
check test -e host/solve-3/wells.mtx -a ! -e host/solve-4
replay 2 0 solve host/solve-1
refused 1 'is not --ischur-KEY=VALUE' "${deck[@]}" --ischur-save-folder
