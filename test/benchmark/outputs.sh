#!/bin/bash
# What the benchmark writes and refuses. No check depends on how long anything takes.
# shellcheck source=test/cli/common.sh disable=SC2016
source "$(dirname "$0")/../cli/common.sh"

json=(--json /dev/stdout)
run 2 0 reservoir --size 10 --rounds 3 --tol 1e-6 --solvers ischur ischur:coarse=none --counts --plot plot.svg "${json[@]}"
holds '.rows == 3000 and .block_size == 3 and .ranks == 2 and [.solvers[].name] == ["ischur", "ischur:coarse=none"]'
holds 'all(.solvers[]; .converged and .residual > 0 and .residual <= 1e-6 and .next_iterations == .iterations)'
holds '.solvers[0].iterations < .solvers[1].iterations'
holds 'all(.solvers[]; (.rounds | length) == 3 and .solve == ([.rounds[].solve] | sort[1]))'
holds 'all(.solvers[].rounds[]; .first_solve == .setup + .solve and .next_step == .resetup + .resolve)'
holds '.solvers[1].ratios.next_step == .solvers[1].next_step / .solvers[0].next_step'
holds 'all(.solvers[]; .bytes > .reported_bytes / 2 and .solve_collectives >= .iterations)'
# The fine part talks to neighbours only, and sends a cell's three doubles at a time.
holds '.solvers[1] | .apply_messages > 0 and .apply_collectives == 0 and .apply_sent_bytes % 24 == 0'
check test "$(grep -c '^| ischur:coarse=none ' stderr)" == 3
once plot.svg '>ischur:coarse=none</text>'
once plot.svg '</svg>'

# Later steps have values of their own, whatever their cut would be.
chain() { mapfile -t entries < <(seq 400 | awk -v d="$2" '{ print $1, $1, d; if ($1 > 20) print $1, $1 - 20, -1 "\n" $1 - 20, $1, -1
  if ($1 > 1) print $1, $1 - 1, -1 "\n" $1 - 1, $1, -1 }') && matrix "$1" 400 "${entries[@]}"; }
chain hard.mtx 4
chain easy.mtx 1000
run 2 0 hard.mtx --next easy.mtx easy.mtx --rounds 2 --tol 1e-8 --solvers ischur:coarse=none "${json[@]}"
holds '.solvers[0] | .converged and .residual <= 1e-8 and 3 * .next_iterations < .iterations'
matrix other.mtx 2 '1 1 1' '2 2 1'
refused 2 'pattern of the first' hard.mtx --next other.mtx --solvers ischur

# A distribution shows in the doubles that a rank sends, and is the same for a problem and for its file.
problem=(poisson3d --size 24x12x4)
"$(dirname "$ISCHUR")/ischur" generate "${problem[@]}" --out box.mtx --rhs box_b.mtx >/dev/null
placed=(--rounds 1 --tol 1e-8 --solvers 'ischur:method=Schwarz,overlap=1,coarse=none,repartition=false' "${json[@]}")
# sends NAME CONDITION FLAG...
sends() {
  local figures='.solvers[0] | [.iterations, .apply_sent_bytes] | @csv' generated
  run 2 0 "${problem[@]}" "${@:3}" "${placed[@]}"
  holds ".distribution == \"$1\" and (.solvers[0].apply_sent_bytes / 8 | $2)"
  generated=$(value "$figures")
  run 2 0 box.mtx --rhs box_b.mtx --next box.mtx --next-rhs box_b.mtx "${@:3}" "${placed[@]}"
  check test "$(value "$figures")" == "$generated"
  holds '.solvers[0] | .residual <= 1e-8 and .next_iterations == .iterations'
}
sends cut '. < 2 * 12 * 4' --distribution cut
sends layers '. == 24 * 12' --distribution layers
sends random '. > 500 and . <= 1152 / 2' --distribution random
sends random ". > 500 and . != $(value '.solvers[0].apply_sent_bytes / 8')" --distribution random --seed 2
# Four slices along x, numbered 0, 4, 1, 5: each rank gets every other one.
seq 0 1151 | awk '{ slice = int($1 % 24 / 6); print slice % 2 * 4 + int(slice / 2) }' >slices.txt
sends partition '. == 3 * 12 * 4' --partition slices.txt
run 2 0 "${problem[@]}" "${placed[@]}"
holds '.distribution == "layers"'
run 2 0 box.mtx "${placed[@]}"
holds '.distribution == "cut"'
refused 2 slices.txt poisson3d --size 4 --partition slices.txt
refused 5 'Use fewer ranks' "${problem[@]}" --partition slices.txt
refused 1 excludes "${problem[@]}" --partition slices.txt --distribution cut
refused 1 'not in {cut,layers,random}' "${problem[@]}" --distribution boxes
refused 1 'needs --distribution random' "${problem[@]}" --seed 2

# A solver that does not converge is named so, runs once, and has no next step.
run 2 1 reservoir --size 10 --max-iterations 2 --solvers ischur "${json[@]}"
holds '.solvers[0] | .outcome == "iteration limit" and .residual > 1e-4 and (.rounds | length) == 1 and .next_step == null'
run 2 1 reservoir --size 10 --tol 1e-10 --time-limit 1e-9 --solvers ischur "${json[@]}"
holds '.solvers[0] | .outcome == "time limit" and (.converged | not) and .ratios == {}'

name='a<&>b.mtx'
matrix "$name" 3 '1 1 2' '2 2 3' '3 3 4' '1 3 1'
run 1 0 "$name" --rounds 1 --reading --kernels --solvers ischur --plot plot.svg "${json[@]}"
holds ".system == \"$name\" and .reading.file_bytes == $(wc -c <"$name") and .matrix_bytes == 4 * 12 + 3 * 4"
holds '.kernels[0].share == 1 and .kernels[1].name == "matrix product" and .kernels[1].bytes == .matrix_bytes + 2 * 3 * 8'
once plot.svg 'a&#60;&#38;&#62;b.mtx'

refused 2 'no solver "nothing"' reservoir --size 4 --solvers nothing
refused 1 'KEY=VALUE' reservoir --size 4 --solvers ischur:coarse
refused 2 'ischur: coarse' reservoir --size 4 --solvers ischur:coarze=none
refused 1 'above 0' reservoir --size 4 --rounds 0
refused 1 'pressure index' reservoir --size 4 --pressure-index 3
refused 2 'Use fewer ranks' poisson2d --size 1
refused 2 'absent.mtx' absent.mtx
refused 2 'absent/out.json' reservoir --size 4 --json absent/out.json

# The mean of the table of kinds is over what BoomerAMG solves, and owns up to what iSchur does not.
jq -nr -L "$project/packages/benchmark" 'include "tables";
  [([2, true, true], [8, true, true], [99, true, false], [null, false, true]) as [$ratio, $ours, $peer] | (1, 2)
   | {"label": "p", rows: 9, ranks: ., csr_bytes: 10, solvers: [
       {converged: $ours, first_solve: 1, iterations: 7, bytes: 25},
       {converged: $peer, first_solve: $ratio, iterations: 5, ratios: {first_solve: $ratio}}]}] | kinds' >kinds.md
once kinds.md '| p | 9 | 1,000 (7) | 8,000 (5) | 8 | 2.5 | 1,000 (7) |'
once kinds.md '| geometric mean |  |  |  | 4 over 2; iSchur fails on 1 |'

# The script replaces a section's tables and nothing else.
printf '%s\n' before '<!-- exchange -->' stale '<!-- end -->' '<!-- race -->' kept '<!-- end -->' >page.md
last=tables.sh
ISCHUR_DATA_DIR='' ISCHUR_BIN=$(dirname "$ISCHUR") ISCHUR_RESULTS=results \
  check "$project/packages/benchmark/tables.sh" --update page.md exchange
once page.md '| poisson2d 32 | 32 |'
once page.md '| reservoir 40 | '
once page.md kept
check test "$(grep -c -e stale -e Norne page.md)" == 0
