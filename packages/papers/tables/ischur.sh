# shellcheck shell=bash disable=SC2154
# The iSchur paper's Table 2: GMRES(30) to 1e-4, on a cut by Scotch that does not look at the values. A figure is
# iSchur's iterations in percent of block Jacobi's, which the paper puts at 80 on average.

# race NAME FILE MOST PAPER...: on 1 to 16 subdomains. The two are equal on one, and no other figure may pass MOST.
race() {
  local subdomains preset counts share bound theirs=("${@:4}")
  [[ -f $2 ]] || { echo "  $1 is left out: its file is not there" && return; }
  for subdomains in 1 2 4 8 16; do
    counts=()
    for preset in paper paper-baseline; do
      solve $((ranks < subdomains ? ranks : subdomains)) "$2" --rhs "${2/.mtx/_b.mtx}" --tol 1e-4 --preset $preset \
        --subdomains $subdomains --set 'weighted cut=false' --set partitioner=scotch
      counts+=("$iterations")
    done
    share=failed
    [[ ${counts[0]} == failed ]] || share=$((100 * counts[0] / ${counts[1]/failed/1000}))
    bound=("ours <= $3")
    ((subdomains > 1)) || bound=('ours == 100')
    [[ "$1 $subdomains" != 'SPE10/20 16' ]] || bound=('ours <= 150' "the claim fails here; see doc/papers.md")
    compare "$1 in $subdomains: ${counts[0]} for ${counts[1]} iterations" "$share" "${theirs[0]:--}" "${bound[@]}"
    theirs=("${theirs[@]:1}")
  done
}

if table 2-spe9 small "iSchur over block Jacobi, in percent, on SPE9, which the paper does not have"; then
  race SPE9 "$data/jacobians/spe9_newton0.mtx.gz" 80
fi

# On the first Newton system of SPE10 neither converges.
if table 2 large "iSchur over block Jacobi, in percent; the paper has no Norne, and all of SPE10 with four unknowns"; then
  race Norne "$data/jacobians/norne.mtx.gz" 120
  spe10=${ISCHUR_SPE10_20:-}
  race SPE10/20 "${spe10/%1.mtx/2.mtx}" 80 100 95 99 90 88
fi
