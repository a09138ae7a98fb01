#!/bin/bash
# The peers are the methods that their names say: where two libraries offer the same one, they take the same
# iterations.
# shellcheck source=test/cli/common.sh disable=SC2016
source "$(dirname "$0")/../cli/common.sh"
[[ -n ${PEERS:-} ]] || exit 77

system=(reservoir --size 9 --rounds 1 --tol 1e-6 --json /dev/stdout)
jacobi="ischur:method=Schwarz,preset=paper,local solver=ilu,interior level=1"

# twins RANKS OURS PEER...: each peer converges twice, within one iteration of ours.
twins() {
  run "$1" 0 "${system[@]}" --solvers "${@:2}"
  holds '.solvers[0].iterations as $ours | $ours > 5 and all(.solvers[];
         .converged and .residual <= 1e-6 and .next_iterations == .iterations and (.iterations - $ours | fabs) <= 1)'
}

if [[ $PEERS == *PETSC* ]]; then
  twins 1 "$jacobi,interior level=0" petsc-bjacobi0 petsc-asm0
  twins 3 "$jacobi" petsc-bjacobi1
  holds '.solvers[1] | .apply_messages == 0 and .solve_messages >= .iterations'
  twins 3 "$jacobi,overlap=1" petsc-asm1
  twins 3 "$jacobi,coarse=unity" paper-baseline
  refused 2 'did not use the setting "sub_pc_levels"' "${system[@]}" --solvers petsc-asm0:sub_pc_levels=2
  run 2 1 "${system[@]}" --time-limit 1e-9 --solvers petsc-bjacobi0
  holds '.solvers[0].outcome == "time limit"'
fi

if [[ $PEERS == *HYPRE* ]]; then
  # With an exact pressure solve CPR must beat ILU(0) by far, and the cycle must come close to that.
  for ranks in 1 3; do
    run $ranks 0 "${system[@]}" --solvers petsc-cpr petsc-cpr:coarse_pc_type=redundant petsc-bjacobi0
    holds '[.solvers[].iterations] as [$cycle, $exact, $ilu] | 2 * $exact < $ilu and $cycle <= 2 * $exact'
    holds 'all(.solvers[:2][]; .converged and .next_iterations == .iterations and .pressure_index == 0)'
  done

  # BoomerAMG is a multigrid, and is told the block size. Its scalar rows are the matrix of the block peers.
  run 2 0 poisson3d --size 20 "${system[@]:3}" --solvers petsc-boomeramg petsc-bjacobi0
  holds '[.solvers[].iterations] as [$cycle, $ilu] | $cycle <= 7 and 3 * $cycle < $ilu'
  run 1 0 poisson3d --size 6 --block-size 3 --rounds 1 --solvers petsc-boomeramg:ksp_view=ascii:view.txt
  check grep -q 'HYPRE BoomerAMG' view.txt
  check grep -q 'rows=216, cols=216, bs=3' view.txt
  twins 3 petsc-bjacobi0 petsc-boomeramg:pc_type=bjacobi

  # The field split is told the fields, and needs them.
  run 2 0 poromechanics --size 8 "${system[@]:3}" --solvers petsc-fieldsplit:block0=3{,\,schur=diagonal} petsc-bjacobi0
  holds '[.solvers[].iterations] as [$product, $diagonal, $ilu] | [$product, $diagonal] | max < $ilu'
  run 2 0 mixed-darcy --size 10 --even-fields "${system[@]:3}" --solvers ischur petsc-fieldsplit:fieldsplit_0_pc_type=bjacobi
  holds 'all(.solvers[]; .converged and .iterations >= 8 and .iterations <= 30)'
  refused 1 'needs two fields' "${system[@]}" --solvers petsc-fieldsplit

  # Blocks that are partly stored, with cells dealt to the ranks, and new values in the next step.
  pairs() { mapfile -t entries < <(seq 200 | awk -v d="$2" '{ print $1, $1, d; if ($1 > 3) print $1, $1 - 3, -1 "\n" $1 - 3, $1, -1 }') &&
    matrix "$1" 200 "${entries[@]}"; }
  pairs first.mtx 3
  pairs second.mtx 4
  run 3 0 first.mtx --next second.mtx --block-size 2 --distribution random "${system[@]:3}" --solvers petsc-{boomeramg,bjacobi0}
  holds 'all(.solvers[]; .converged and .residual <= 1e-6) and .csr_bytes == (200 + 2 * 197) * 12 + 200 * 4'

  # The tables that need these peers, by a launcher that shrinks each problem and takes at most 5 ranks.
  cat >small <<'END'
#!/bin/bash
case $2 in 4) ranks=2 ;; 16) ranks=3 ;; 32) ranks=4 ;; 64) ranks=5 ;; *) ranks=$2 ;; esac
exec "$LAUNCHER" -n "$ranks" "${@:3:3}" 6 "${@:7}"
END
  chmod +x small
  last=tables.sh
  export LAUNCHER=$MPIEXEC
  MPIEXEC=$PWD/small ISCHUR_BIN=$(dirname "$ISCHUR") ISCHUR_RESULTS=results \
    check "$project/packages/benchmark/tables.sh" kinds scaling
  once results/kinds.md '| biot | 864 | '
  check test "$(grep -c '^|\([^|]*|\)\{10\}$' results/kinds.md)" == 15
  once results/scaling.md "$(jq -rs 'map(select(.ranks == 3).solvers) | transpose | flatten
                                     | "| 3 | " + (map(.iterations | tostring) | join(" | "))' results/scaling.json) | "
fi

if [[ $PEERS == *IFPACK2* ]]; then
  twins 3 "$jacobi" ifpack2-rbiluk
  system=(poisson2d --size 30 "${system[@]:3}")
  twins 3 "$jacobi" ifpack2-riluk
  run 2 0 "${system[@]}" --solvers ifpack2-ilut:fill=100,drop=0,overlap={0,2}
  holds '.solvers[1].converged and .solvers[1].iterations < .solvers[0].iterations'
  refused 2 'no setting "fill"' "${system[@]}" --solvers ifpack2-riluk:fill=2
  run 2 1 "${system[@]}" --time-limit 1e-9 --solvers ifpack2-riluk
  holds '.solvers[0].outcome == "time limit"'
fi

# Every solver of the build takes a scalar matrix, and one on which it breaks down.
run 2 0 poisson2d --size 12 --rounds 1 --json /dev/stdout
holds '(.solvers | length) > 1 and all(.solvers[]; .converged)'
matrix swap.mtx 4 '1 2 1' '2 1 1' '3 4 2' '4 3 3' '1 4 1'
run 2 0 swap.mtx --block-size 1 --rounds 1 --json /dev/stdout
holds 'any(.solvers[]; .outcome == "failed" and .ratios == {}) and all(.solvers[]; (.converged | not) or .residual <= 1e-4)'
