#!/bin/bash
# shellcheck source=test/cli/common.sh
source "$(dirname "$0")/common.sh"
export OMP_PROC_BIND=false OMP_WAIT_POLICY=passive

OMP_NUM_THREADS=1 run 1 0 solve reservoir --size 32x32x20 --json
holds '.threads == 1 and .subdomains == 1'
alone=$(value .iterations)
OMP_NUM_THREADS=2 run 1 0 solve reservoir --size 32x32x20 --json
holds ".converged and .threads == 2 and .subdomains == 2 and .iterations <= $alone + 4"
OMP_NUM_THREADS=2 run 2 0 solve reservoir --size 10 --json
holds '.converged and .threads == 2 and .subdomains == 2'

# With the subdomains given, every digit is the same.
for system in 'reservoir --size 32x32x20' 'adjoint --size 24x24x16' 'poisson3d --size 32' 'poromechanics --size 14' \
  'poisson2d --size 120 --method Schwarz' 'poisson2d --size 120 --method NSSOR'; do
  read -ra flags <<<"$system"
  for threads in 1 3; do
    OMP_NUM_THREADS=$threads run 1 0 solve "${flags[@]}" --subdomains 4 --tol 1e-5 --out "x$threads.mtx"
  done
  check cmp <(numbers x1.mtx) <(numbers x3.mtx)
done
