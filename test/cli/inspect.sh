#!/bin/bash
# What inspect reports and draws.
# shellcheck source=test/cli/common.sh
source "$(dirname "$0")/common.sh"

# A chain of six cells, cut in the middle. Of its 11 entries off the diagonal, one has no mirror image and two
# differ from theirs.
matrix chain.mtx 6 '1 1 4' '2 2 4' '3 3 4' '4 4 4' '5 5 4' '6 6 4' '1 2 -1' '2 1 -2' '2 3 -1' '3 2 -1' \
  '3 4 -1' '4 3 -1' '4 5 -1' '5 4 -1' '5 6 -1' '6 5 -1' '1 3 -1'
printf '%s\n' 0 0 0 1 1 1 >halves.txt
for ranks in 1 2; do
  run $ranks 0 inspect chain.mtx --block-size 1 --preset paper --partition halves.txt --plot $ranks.svg --json
  holds '.rows == 6 and .entries == 17 and .subdomains == 2 and .interface_cells == 1'
  holds '.pattern_symmetry == 10 / 11 and .value_symmetry == 8 / 11'
done
check cmp 1.svg 2.svg
# Cell 3 is the interface, so the order is 1 2 4 5 6 3.
marks() { xmllint --xpath "string(//*[@id='$1']/@d)" 1.svg | tr -d ' \n'; }
check test "$(marks interior)" = M00h2v1h-2zM01h2v1h-2zM22h2v1h-2zM23h3v1h-3zM34h2v1h-2z
check test "$(marks border)" = M50h1v1h-1zM51h1v1h-1zM52h1v1h-1zM15h2v1h-2z
check test "$(marks interface)" = M55h1v1h-1z

run 2 0 inspect reservoir --size 24x24x8 --subdomains 8 --plot large.svg --json
holds '.block_size == 3 and .pressure_index == 0 and .coarse == "multilevel"'
holds '.levels[0].rows == 4608 and .levels[1].rows < 2304 and .levels[0].bytes > 0'
check xmllint --noout large.svg
check test "$(wc -c <large.svg)" -lt 500000

run 1 0 inspect poisson3d --size 12
once stdout ' symmetric: '
once stdout '1728 rows, block size 1'
for method in Schwarz NFF PBILUM; do
  run 2 0 inspect poisson2d --size 20 --method $method --subdomains 4 --plot plot.svg
  check xmllint --noout plot.svg
done
