#!/bin/bash
# Iteration counts on real Jacobians.
# shellcheck source=test/cli/common.sh
source "$(dirname "$0")/common.sh"

[[ -d ${ISCHUR_DATA_DIR:-}/jacobians ]] || exit 77

# The counts are PETSc 3.18's on one rank, for right GMRES(30) to 1e-6: block ILU(1), and CPR with BoomerAMG.
while read -r name size pressure ilu cpr; do
  gzip -dc "$ISCHUR_DATA_DIR/jacobians/$name.mtx.gz" >A.mtx
  system=(A.mtx --rhs "$ISCHUR_DATA_DIR/jacobians/${name}_b.mtx.gz" --tol 1e-6 --json)
  run 1 0 solve "${system[@]}" --block-size "$size" --subdomains 1 --preset paper --coarse none
  holds "(.iterations - $ilu | fabs) <= 0.02 * $ilu"
  for ranks in 1 2; do
    run $ranks 0 solve "${system[@]}"
    holds ".block_size == $size and .pressure_index == $pressure and .iterations <= 1.2 * $cpr + 2"
  done
done <<'END'
spe9_newton0 3 1 16 8
spe9_newton1 3 1 10 6
norne 3 1 114 16
spe1_thermal 4 1 11 7
spe10_model1 3 1 56 14
geos_deadoil 3 0 87 11
END

run 2 0 solve "$ISCHUR_DATA_DIR/jacobians/norne.mtx.gz" --rhs "$ISCHUR_DATA_DIR/jacobians/norne_b.mtx.gz" --tol 1e-4
