#!/bin/bash
# Solving and applying: the results, the JSON and the summary.
# shellcheck source=test/cli/common.sh
source "$(dirname "$0")/common.sh"

run 1 0 generate reservoir --size 10x9x4 --out A.mtx --rhs b.mtx
run 1 0 generate poisson2d --size 24 --out P.mtx

# Every key is there, and the residual is that of the file that was written.
for ranks in 1 3; do
  run $ranks 0 solve A.mtx --rhs b.mtx --tol 1e-6 --out x.mtx --json
  holds ".converged and .iterations > 1 and .residual <= 1e-6 and .rows == 1080 and .block_size == 3"
  holds ".ranks == $ranks and .subdomains >= $ranks and .fill > 0.9 and .preconditioner_bytes > 0"
  holds '.seconds | keys == ["compute", "initialize", "partition", "read", "solve"] and all(. > 0)'
  holds "(.residual / $(residual A.mtx x.mtx b.mtx) - 1 | fabs) < 1e-3"
  check test ! -s stderr
done
iterations=$(value .iterations)
run 3 0 solve A.mtx --rhs b.mtx --tol 1e-6 --repeat 2 --json
holds ".iterations == $iterations and .seconds.recompute > 0 and .seconds.resolve > 0"

# Without --rhs the solution is all ones, under every solver and method.
ones() { near 1e-6 <(numbers x.mtx) <(yes 1 | head -n 576); }
run 1 0 solve P.mtx --solver bicgstab --tol 1e-10 --out x.mtx
ones
once stdout 'converged in'
once stdout '  method = iSchur: As in diffusion'
check test "$(grep -cv '^  \|^choices' stdout)" -le 8
run 2 0 solve P.mtx --solver cg --method Schwarz --set symmetric=true --tol 1e-10 --out x.mtx
ones
for method in iSchur Schwarz NSSOR NMILUR NFF PBILUM; do
  run 2 0 solve P.mtx --method $method --subdomains 4 --tol 1e-10 --out x.mtx --json
  holds ".method == \"$method\""
  ones
done

# With unlimited fill and two subdomains M is the inverse.
exact=(--levels '999,999,999,999' --subdomains 2 --coarse none --precision double)
run 2 0 solve P.mtx "${exact[@]}" --json
holds '.iterations == 1'
run 2 0 apply P.mtx "${exact[@]}" --out x.mtx --json
holds '.residual < 1e-12'
ones
run 1 0 apply P.mtx "${exact[@]}"
check cmp stdout x.mtx

# Several right-hand sides are solved each as it would be alone.
paste <(numbers b.mtx) <(seq 1080) >two.txt
seq 1080 >second.txt
run 2 0 solve A.mtx --rhs two.txt --out both.mtx
run 2 0 solve A.mtx --rhs second.txt --out x.mtx
once both.mtx '1080 2'
near 1e-12 <(numbers both.mtx | tail -n 1080) <(numbers x.mtx)

# Deflation starts from its coarse solution, which for b = A 1 is exact.
run 2 0 solve P.mtx --method Schwarz --subdomains 9 --coarse constant --combine deflated --precision double --json
holds '.iterations == 0 and .converged'

run 1 0 solve P.mtx --coarse none --json
iterations=$(value .iterations)
run 1 0 solve P.mtx --coarse none --restart 2 --json
holds ".iterations > $iterations"

# A failure says why, and what to try.
run 2 1 solve P.mtx --max-iterations 2 --json
holds '.converged == false and .iterations == 2 and .residual > 1e-8 and (.advice | length) > 0'
once stderr 'limit of 2 iterations'
once stderr '--max-iterations'
run 1 1 solve A.mtx --rhs b.mtx --tol 1e-30
once stdout 'NOT converged'
once stderr '--tol'

# A solution as the starting vector leaves nothing to do, and stated cells are taken.
run 2 0 solve A.mtx --rhs b.mtx --out start.mtx --json
rows=$(value .rows)
run 2 0 solve A.mtx --rhs b.mtx --initial start.mtx --json
holds '.converged and .iterations == 0'
seq 0 $((rows - 1)) | awk '{ print int($1 / 3) }' >cells.txt
run 3 0 solve A.mtx --rhs b.mtx --row-cells cells.txt --json
holds '.block_size == 3 and any(.choices[]; .key == "ischur: regroup" and (.reason | test("stated")))'
sed -i 1d cells.txt
refused 2 cells.txt solve A.mtx --row-cells cells.txt

# A permutation has nothing on its diagonal; the method that the message names solves it, and is the default's choice.
mapfile -t entries < <(seq 101 | awk '{ print $1, ($1 + 36) % 101 + 1, $1 }')
matrix shift.mtx 101 "${entries[@]}"
run 2 0 solve shift.mtx --json
holds '.method == "PBILUM" and any(.choices[]; .key == "ischur: method" and (.reason | test("diagonal is zero")))'
run 1 1 solve shift.mtx --method iSchur --max-iterations 20
once stderr '--method PBILUM: the matrix has 101 zero diagonals'
run 2 1 solve shift.mtx --method iSchur --set 'singular pivot=error' --json
holds '.converged == false and .iterations == 0 and .rows == 101'
once stderr 'broke down'
check grep -q PBILUM stderr
run 2 0 solve shift.mtx --method PBILUM

# Progress is for a terminal alone, and is wiped at the end.
for launcher in '' "$MPIEXEC -n 2"; do
  script -qec "$launcher '$ISCHUR' solve A.mtx" /dev/null >stdout </dev/null
  check grep -q $'\rreading' stdout
  check grep -q $'\riteration 1, residual' stdout
done

# Three times the cells a side take at most half as many iterations again.
run 1 0 solve poisson3d --size 24 --json
iterations=$(value .iterations)
run 1 0 solve poisson3d --size 72 --json
holds ".iterations <= 1.5 * $iterations"
