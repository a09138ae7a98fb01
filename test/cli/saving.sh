#!/bin/bash
# Saving a solve, replaying it, and the page about it.
# shellcheck source=test/cli/common.sh
source "$(dirname "$0")/common.sh"

run 1 0 generate reservoir --size 10 --out A.mtx --rhs b.mtx
system=(A.mtx --rhs b.mtx --json)

# The history ends at the residual, to which the equations' add up.
run 2 0 solve "${system[@]}" --set 'save folder=none' --out x.mtx
holds '(.history | length) == .iterations + 1 and .history[0] == 1 and .history[-1] < 1e-8'
holds '[.equations[].name] == ["equation 0", "equation 1", "equation 2"]'
holds '(([.equations[].residual | . * .] | add | sqrt) / .residual - 1 | fabs) < 1e-6'
check test ! -e none

# The worst row is that of an independent product.
run 3 1 solve "${system[@]}" --max-iterations 2 --out early.mtx
worst=$(awk 'FNR == 1 { ++file } file == 1 { x[FNR] = $1 } file == 2 { r[FNR] = $1 } file == 3 { r[$1] -= $3 * x[$2] }
  END { for (i in r) if (r[i]^2 > most) { most = r[i]^2; row = i - 1 }; print row }' \
  <(numbers early.mtx) <(numbers b.mtx) <(numbers A.mtx))
holds "[.equations[].worst[0]] | max_by(.residual) | .row == $worst and .cell == $((worst / 3))"

# replays RANKS FLAG...: a long solve is saved, and takes the same steps again.
replays() {
  rm -rf long
  run "$1" 0 solve "${@:2}" --json --set 'save folder=long' --set 'save iterations=1'
  holds '.notes[-1] | endswith("The solve is saved in long/solve-1.")'
  local iterations residual
  iterations=$(value .iterations) residual=$(value '.history[2]')
  run "$1" 0 solve long/solve-1 --json
  holds ".iterations == $iterations and (.history[2] / $residual - 1 | fabs) < 1e-4"
}
replays 1 A.mtx --rhs b.mtx --initial early.mtx --solver bicgstab --set 'interior level=1'
replays 2 mixed-darcy --size 10
replays 3 A.mtx --rhs b.mtx --subdomains 6 --tol 1e-6
for ranks in 1 2; do
  run $ranks 0 solve long/solve-1 --json
  holds '.subdomains == 6 and .residual < 1e-6'
done

# Nothing is overwritten, and the count holds over runs.
mkdir -p failed/solve-1
echo mine >failed/solve-1/notes
for _ in 1 2; do run 2 1 solve "${system[@]}" --max-iterations 2 --set 'save folder=failed' --set 'save count=2'; done
holds '.notes[-1] | contains("is not saved in failed") and contains("save count")'
check test "$(find failed -mindepth 1 -maxdepth 1 | sort | xargs)" = "failed/solve-1 failed/solve-2"
check test "$(ls failed/solve-1)" = notes
run 2 1 solve failed/solve-2
once stdout 'not converged: the limit of 2 iterations'
run 2 0 solve failed/solve-2 --max-iterations 100

# A write that fails leaves nothing, and the solve stands.
(
  trap '' XFSZ
  ulimit -f 8192
  run 1 0 solve reservoir --size 20 --json --set 'save folder=full' --set 'save iterations=1'
  holds '.notes[-1] == "The solve is not saved in full: File too large."'
  exit $failures
) || fail "a full disk"
check test -z "$(ls -A full)"
run 2 0 solve "${system[@]}" --set 'save folder=A.mtx/below' --set 'save iterations=1'
holds '.notes[-1] | contains("is not saved")'

# A folder of the first format, from Flow on two ranks, with its wells, weights, norm and places.
stored=$project/test/cli/saved-format-1
run 2 0 solve "$stored" --json --report page.html
holds "(.iterations - $(jq .result.iterations "$stored/solve.json") | fabs) <= 1 and .ranks == 2"
holds '[.equations[] | .name, (.worst[0].place | length)] == ["oil", 3, "water", 3]'
# shellcheck disable=SC2016 # jq's variables
holds '.iterations as $n | .residual as $r | all(.equations[]; (.history | length) == $n + 1)
  and (([.equations[].history[-1] | . * .] | add | sqrt) / $r - 1 | fabs) < 1e-3'
once page.html 'Newton step'
check grep -q 'k = 2, up to' page.html
check test "$(grep -c -i -E '<script|src=|href=|url\(' page.html)" = 0

# Flow's own file, and plain JSON.
echo '{"solver": "iSchur", "tol": 1e-9, "maxiter": "50", "preconditioner": {"type": "iSchur",
  "weight_type": "quasiimpes", "ischur: interior level": 2, "coarse": "none"}}' >flow.json
run 1 0 solve "$stored" --params flow.json --json
holds '.residual < 1e-9 and .fill_levels[0] == 2 and .coarse == "none"'
check test ! -s stderr
printf '\xef\xbb\xbf{"interior_level": 2,\r\n\t"half factors": false}\r\n' >keys
run 2 0 solve "${system[@]}" --params keys
holds '.fill_levels[0] == 2'
echo '{"coarse": "none", "coarse": "auto"}' >twice.json
refused 2 'is given twice' solve A.mtx --params twice.json
echo '{"coarse": "none",}' >comma.json
refused 1 'comma.json: ' solve A.mtx --params comma.json
echo '{"preconditioner": {"type": "cpr"}}' >cpr.json
refused 1 'and not iSchur' solve A.mtx --params cpr.json

cp -r "$stored" changed
refused 1 'would destroy' solve changed --out changed/rhs.mtx
refused 2 'has no solve.json' solve failed
refused 1 'its own vectors' solve changed --rhs b.mtx
cp b.mtx changed/weights.mtx
refused 2 'weights.mtx' solve changed
jq '.format = 2' "$stored/solve.json" >changed/solve.json
refused 2 'needs a newer iSchur' solve changed
jq 'del(.norm)' "$stored/solve.json" >changed/solve.json
cp "$stored/weights.mtx" changed
refused 2 'solve.json' solve changed

# Names stay text.
run 1 0 generate mixed-darcy --size 10 --out '<b>&.mtx'
awk 'BEGIN { for (row = 0; row < 4000; ++row) print row % 400 < 300 ? "<script>" : "\"p\\" }' >names.txt
replays 2 '<b>&.mtx' --fields names.txt --report names.html
holds '[.equations[].name] == ["<script>", "\"p\\"]'
check test "$(grep -c -E '<script|<b>&' names.html)" = 0
check grep -qF '&#60;script&#62;' names.html
