#!/bin/bash
# What must not depend on the number of ranks.
# shellcheck source=test/cli/common.sh
source "$(dirname "$0")/common.sh"

run 1 0 generate reservoir --size 8x7x3 --out A.mtx --rhs b.mtx
run 3 0 generate reservoir --size 8x7x3 --out A3.mtx.gz --rhs b3.mtx --json
holds '.rows == 504 and .block_size == 3'
check cmp A.mtx <(gzip -dc A3.mtx.gz)
check cmp b.mtx b3.mtx

# Five subdomains that interleave, with gaps in their numbers.
seq 0 167 | awk '{ print 3 * (int($1 % 8 / 3) + 2 * int($1 / 100)) }' >parts.txt
paper=(--preset paper --partition parts.txt)
run 1 0 apply A.mtx --rhs b.mtx "${paper[@]}" --out z1.mtx --json
holds '.subdomains == 5'
for ranks in 2 3 4; do
  run $ranks 0 apply A.mtx --rhs b.mtx "${paper[@]}" --out z.mtx --json
  holds '.subdomains == 5'
  near 1e-10 <(numbers z1.mtx) <(numbers z.mtx)
done

# A generated problem is the one in the file, though its subdomains span ranks.
run 2 0 apply reservoir --size 8x7x3 "${paper[@]}" --out z.mtx
near 1e-10 <(numbers z1.mtx) <(numbers z.mtx)
run 3 0 solve reservoir --size 8x7x3 --rhs b.mtx --tol 1e-6 --out x.mtx --json
holds "(.residual / $(residual A.mtx x.mtx b.mtx) - 1 | fabs) < 1e-3"

# The cut of a file is the same on any ranks, also with more ranks than subdomains.
run 1 0 apply A.mtx --preset paper --subdomains 3 --out z1.mtx
for ranks in 2 4; do
  run $ranks 0 apply A.mtx --preset paper --subdomains 3 --out z.mtx
  near 1e-10 <(numbers z1.mtx) <(numbers z.mtx)
done

# Blocks that are only partly stored are the same blocks.
mapfile -t entries < <(numbers A.mtx | awk '$3 != 0')
check test "${#entries[@]}" -lt "$(numbers A.mtx | wc -l)"
matrix partly.mtx 504 "${entries[@]}"
run 1 0 apply partly.mtx --block-size 3 "${paper[@]}" --out z1.mtx
run 3 0 apply partly.mtx --block-size 3 "${paper[@]}" --out z.mtx
near 1e-10 <(numbers z1.mtx) <(numbers z.mtx)

# Without its comment, the block size is found from the pattern.
grep -v '^% ' A.mtx >bare.mtx
run 2 0 solve bare.mtx --json
holds '.block_size == 3'
holds 'any(.choices[]; .key == "ischur: block size" and (.reason | test("share their neighbours")))'

# Cells of two balances and a constraint, and then a well: runs of two rows look like cells, but are none.
mapfile -t entries < <(awk -v n=25 'function put(i, j, v) { print i + 1, j + 1, v }
  function flux(c, d, up, r) {
    for (r = 0; r < 2; ++r) { put(3 * c + r, 3 * d, -1 - r); put(3 * c + r, 3 * d + 1, up * (2 * r - 1) / 4); put(3 * c + r, 3 * d + 2, 0) }
    ++faces
  }
  BEGIN {
    for (c = 0; c < n * n; ++c) {
      faces = c % 50 == 0 && c < 150
      if (faces) { put(3 * c, 3 * n * n, -1); put(3 * c + 1, 3 * n * n, -2); put(3 * n * n, 3 * c, -1) }
      if (c % n > 0) flux(c, c - 1, 1); if (c % n < n - 1) flux(c, c + 1, 0)
      if (c >= n) flux(c, c - n, 0); if (c < n * n - n) flux(c, c + n, 0)
      for (r = 0; r < 2; ++r) { put(3 * c + r, 3 * c, (1 + r) * faces + 0.001); put(3 * c + r, 3 * c + 1, 1 - r); put(3 * c + r, 3 * c + 2, r) }
      put(3 * c + 2, 3 * c, 0); put(3 * c + 2, 3 * c + 1, 1); put(3 * c + 2, 3 * c + 2, 1)
    }
    put(3 * n * n, 3 * n * n, 3)
  }')
matrix well.mtx 1876 "${entries[@]}"
run 1 0 solve well.mtx --json
alone=$(value .iterations)
run 3 0 solve well.mtx --json
holds ".block_size == 3 and .iterations <= 1.5 * $alone + 2"
holds 'any(.choices[]; .key == "ischur: regroup" and (.reason | test("stated")))'

# The cuts that are left to the library.
for setting in 'weighted cut=false' 'repartition=true'; do
  run 2 0 solve A.mtx --subdomains 5 --set "$setting" --json
  holds '.subdomains == 5'
done

# Fewer rows than ranks or subdomains, and none at all.
matrix three.mtx 3 '1 1 2' '1 3 1' '2 2 3' '3 2 1' '3 3 4'
run 4 0 solve three.mtx --subdomains 100 --out x.mtx
near 1e-7 <(numbers x.mtx) <(printf '1\n1\n1\n')
matrix none.mtx 0
run 2 0 solve none.mtx --json
holds '.rows == 0 and .converged'
