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
