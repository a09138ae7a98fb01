#!/bin/bash
# Decks in which Flow has no true-IMPES weights for all or some cells, since nothing there is compressible.
# shellcheck source=test/flow/common.sh
source "$(dirname "$0")/common.sh"

for type in quasiimpes trueimpes; do
  echo "{\"solver\": \"iSchur\", \"preconditioner\": {\"type\": \"iSchur\", \"weight_type\": \"$type\"}}" >$type.json
done

# without_trueimpes REASON: the log gives it, and the run is as good as one with quasi-IMPES weights in all cells.
without_trueimpes() {
  local ranks reason=$1
  reference=ilu0 expect_flows_answer --linear-solver-reduction=1e-6
  for ranks in 1 2; do
    run $ranks 0 "${deck[@]}" --linear-solver=quasiimpes.json
    iterations=$(figure 'Overall Linear Iterations')
    run $ranks 0 "${deck[@]}"
    once SMALL.PRT "$reason"
    check test "$(grep -c "^Warning: $reason" SMALL.PRT)" = 0
    check grep -q 'coarse = multilevel' SMALL.PRT
    check test "$(figure 'Overall Linear Iterations')" -le $((iterations * 11 / 10))
    same_answer
  done
}

# like_quasi_impes CELLS: so many cells lack weights, which is a warning if Flow's are asked for.
like_quasi_impes() {
  local iterations reason="iSchur takes quasi-IMPES weights in $1 of 784 cells"
  without_trueimpes "$reason"
  run 2 0 "${deck[@]}" --linear-solver=trueimpes.json
  once SMALL.PRT "Warning: $reason"
  check test "$(figure 'Overall Linear Iterations')" -le $((iterations * 11 / 10))
  same_answer
}

# properties LINE...: the deck with these fluids and this rock, until the late well opens. It starts out of
# equilibrium, in which Flow's Jacobian would be singular.
properties() {
  "$project/test/flow/write-deck" | sed -e '/^PVTW/,/^ 200 3e-5/d' -e '/^EQUIL/,+1d' -e '/^ 4\*20/q' >SMALL.DATA
  add PROPS "$@"
  add SOLUTION SWAT ' 784*0.25 /' PRESSURE "$(seq 200.783 -0.001 200)" /
}
# add KEYWORD LINE...: puts lines after a keyword of the deck.
add() { printf '%s\n' "${@:2}" | sed -i "/^$1\$/r /dev/stdin" SMALL.DATA; }

run 1 0 "${deck[@]}"
check test "$(grep -c quasi-IMPES SMALL.PRT)" = 0

water=' 200 1.01 0 0.5 0 /' oil=' 200 1.04 0 2 0 /' rock=' 200 0 /' density=' 850 1000 1 /'
rigid=(PVTW "$water" PVCDO "$oil" ROCK "$rock" DENSITY "$density")
properties "${rigid[@]}"
like_quasi_impes 784

# The water is compressible in all but three rows of cells of each layer.
properties PVTW "$water" ' 200 1.01 4e-5 0.5 0 /' PVCDO "$oil" "$oil" ROCK "$rock" "$rock" \
  DENSITY "$density" "$density"
add RUNSPEC TABDIMS ' 1 2 /'
sed -i '/^SOLUTION/i REGIONS\nPVTNUM\n 42*1 154*2 42*1 154*2 42*1 154*2 42*1 154*2 /' SMALL.DATA
like_quasi_impes 168

# With four equations, one singular cell makes Flow throw, so the top layer, which holds gas, has none either.
properties "${rigid[@]}" PVDG ' 50 0.02 0.01' ' 500 0.003 0.03 /' SGOF ' 0 0 1 0' ' 0.6 0.7 0 0' \
  ' 0.8 1 0 0 /' PLYVISC ' 0 1' ' 1 2 /' PLYROCK ' 0 1 2000 2 0.001 /' PLYADS ' 0 0' ' 1 0.001 /' PLMIXPAR ' 1 /' PLYMAX ' 1 0 /'
add RUNSPEC GAS POLYMER
add SOLUTION SGAS ' 196*0.1 588*0 /'
if ((OPM_VERSION < 202510)); then
  like_quasi_impes 784
else
  # Here the throw would end the process, so Flow is not asked.
  without_trueimpes 'iSchur takes quasi-IMPES weights. With this many equations'
fi
