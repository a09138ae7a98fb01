# shellcheck shell=bash disable=SC2154
# Vuik and Frank, "Coarse grid acceleration of a parallel block preconditioner". Flexible GMRES stands in for GCR.

# schwarz PROBLEM CELLS BLOCKS FLAG...: solves on a square of CELLS a side, cut into BLOCKS a side.
schwarz() {
  awk -v n="$2" -v m="$3" 'BEGIN { for (i = 0; i < n * n; ++i) print int(i % n * m / n) + m * int(int(i / n) * m / n) }' \
    >"$work/blocks"
  solve "$ranks" "$1" --size "$2" --partition "$work/blocks" --method Schwarz --preset paper \
    --tol "$tolerance" "${@:4}"
}
tolerance=1e-6
deflated=(--coarse constant --combine deflated)

# local_solver_row NAME TOLERANCE COUNT...: a row of Table 1; a tolerance of 0 means no inner iteration.
local_solver_row() {
  local blocks=2 count flags=()
  [[ $2 == 0 ]] || flags=(--local-solver gmres --set "local tolerance=$2")
  for count in "${@:3}"; do
    schwarz cell-poisson 300 "$blocks" "${flags[@]}"
    compare "$1, $((blocks * blocks)) blocks" "$iterations" "$count" 'ours <= 1.15 * paper'
    blocks=$((blocks + 1))
  done
}

if table 1 large "Block Jacobi on 300x300 cells, by local solver"; then
  local_solver_row GMR6 1e-6 78 83 145 168
  local_solver_row GMR2 1e-2 86 118 168 192
  local_solver_row GMR1 1e-1 139 225 287 303
  local_solver_row RILU 0 341 291 439 437
fi

if table 2 small "Overlap on 3x3 blocks, solved exactly"; then
  for row in "5 10 8 7" "10 14 9 8" "20 19 13 10" "40 26 18 14"; do
    read -r -a counts <<<"$row"
    for overlap in 0 1 2; do
      schwarz cell-poisson-constant $((3 * counts[0])) 3 --local-solver exact --overlap "$overlap"
      compare "${counts[0]}x${counts[0]} cells a block, overlap $overlap" "$iterations" "${counts[overlap + 1]}" \
        'ours >= paper - 1 && ours <= paper + 1'
    done
  done
fi

if table 3 large "Deflated block RILU on 480x480 cells"; then
  for row in 1:485 2:322 3:352 4:379 5:317 6:410 8:318; do
    blocks=${row%:*}
    schwarz cell-poisson 480 "$blocks" "${deflated[@]}"
    bound=('ours <= 1.15 * paper')
    ((blocks != 2)) || bound=('ours <= 1.35 * paper' "we stop at 1e-6 |b|; see the last row")
    compare "$((blocks * blocks)) blocks" "$iterations" "${row#*:}" "${bound[@]}"
  done
  # The paper solves P A u = P b, and here |P b| is 10.47 |b|.
  tolerance=1.047e-5 schwarz cell-poisson 480 2 "${deflated[@]}"
  compare "4 blocks, to 1e-6 |P b|" "$iterations" 322 'ours <= 1.15 * paper'
fi

# The paper's figures give no counts. Block Jacobi is held to our own, below, and deflation to its claims.
if table figure3 small "Exact blocks of 5x5 cells: deflated iterations level off (Figures 2 and 3)"; then
  level=
  for row in 4:15 8:29 16:96 32:363; do
    blocks=${row%:*}
    schwarz cell-poisson-constant $((5 * blocks)) "$blocks" --local-solver exact
    compare "$((blocks * blocks)) blocks" "$iterations" - "ours <= 1.15 * ${row#*:}"
    schwarz cell-poisson-constant $((5 * blocks)) "$blocks" --local-solver exact "${deflated[@]}"
    compare "$((blocks * blocks)) blocks, deflated" "$iterations" - "ours < ${row#*:}${level:+ && ours <= 1.15 * $level}"
    ((blocks != 8)) || level=${iterations/failed/0}
  done
fi

if table figure4 large "Recirculating wind, block RILU on 50x50 cells, GMRES(20)"; then
  for row in 2:119 4:267 6:1632; do
    blocks=${row%:*}
    schwarz wind $((50 * blocks)) "$blocks" --restart 20 --max-iterations 3000
    compare "$((blocks * blocks)) blocks" "$iterations" - "ours <= 1.15 * ${row#*:}"
    plain=$iterations
    schwarz wind $((50 * blocks)) "$blocks" --restart 20 --max-iterations 3000 "${deflated[@]}"
    compare "$((blocks * blocks)) blocks, deflated" "$iterations" - "ours < ${plain/failed/3000}"
  done
fi
