# shellcheck shell=bash disable=SC2154
# The iSchur paper's Table 2: GMRES(30) to 1e-4, on a cut by Scotch that does not look at the values.

# race NAME FILE [COUNT...]: both preconditioners on 1 to 16 subdomains, with the paper's counts if it has any.
race() {
  local subdomains preset counts=("${@:3}") rhs=${2/.mtx/_b.mtx}
  [[ -f $2 ]] || { echo "  $1 is left out: its file is not there" && return; }
  for subdomains in 1 2 4 8 16; do
    for preset in paper paper-baseline; do
      solve "$ranks" "$2" --rhs "$rhs" --tol 1e-4 --preset $preset --subdomains $subdomains \
        --set 'weighted cut=false' --set partitioner=scotch
      show "$1, $subdomains subdomains, $preset" "$iterations" "${counts[0]:--}"
      counts=("${counts[@]:1}")
    done
  done
}

if table 2-spe9 small "iSchur against block Jacobi on SPE9, which the paper does not have"; then
  race SPE9 "$data/jacobians/spe9_newton0.mtx.gz"
fi

if table 2 large "iSchur against block Jacobi; the paper's SPE10 has four unknowns a cell, and Norne is not in it"; then
  race Norne "$data/jacobians/norne.mtx.gz"
  race SPE10 "${ISCHUR_SPE10:-}" 116 116 135 142 148 149 148 164 176 198
fi
