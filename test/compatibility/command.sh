#!/bin/bash
# command.sh PREFIX: the flags, exit codes and JSON keys of each release, on the command that is installed there.
ISCHUR=$1/bin/ischur
# shellcheck source=test/compatibility/common.sh
source "$(dirname "$0")/common.sh"

describes_preconditioner() {
  typed string matrix method coarse combine precision
  typed number rows entries block_size ranks subdomains fill preconditioner_bytes interface_cells perturbed_pivots \
    zero_diagonals pressure_index 'fill_levels[3]' 'levels[0].'{rows,entries,bytes,ranks} \
    seconds.{read,partition,initialize,compute}
}

run 1 0 --version
once stdout 'ischur '
run 1 0 --help
run 1 0 parameters
once stdout "| \`ischur: block size\` |"

run 1 0 generate reservoir --size 8x8x4 --out A.mtx.gz --rhs b.mtx --json
holds '.matrix == "A.mtx.gz" and .rows == 768 and .entries > 768 and .block_size == 3'
for problem in poisson2d poisson3d cell-poisson cell-poisson-constant wind cell-poisson3d skyscraper \
  convective-skyscraper 9-point 7-point 19-point reservoir-2phase; do
  run 1 0 generate $problem --size 4 --out P.mtx
done
run 1 0 generate 9-point --size 12x12 --reynolds 10 --out P.mtx

run 2 0 solve A.mtx.gz --rhs b.mtx --out x.mtx --coarse multilevel --solver gmres --restart 20 --tol 1e-9 \
  --max-iterations 100 --repeat 1 --json
describes_preconditioner
typed number iterations seconds.{solve,recompute,resolve}
holds '.converged == true and .residual <= 1e-9 and .ranks == 2 and .block_size == 3'
check test "$(numbers x.mtx | wc -l)" == 768

run 1 0 inspect A.mtx.gz --subdomains 4 --coarse aggregates --plot split.svg --json
describes_preconditioner
typed number pattern_symmetry value_symmetry
check grep -q '<svg' split.svg

run 1 0 apply P.mtx
check test "$(numbers stdout | wc -l)" == 144
run 1 0 apply P.mtx --out z.mtx --json
typed boolean converged
typed number iterations residual

seq 0 143 | awk '{ print int($1 / 48) }' >parts.txt
run 1 0 solve P.mtx --method iSchur --preset paper --block-size 1 --partition parts.txt --levels 2,1,1,1 \
  --coarse constant --combine additive --precision single --solver bicgstab --json
holds '.method == "iSchur" and .subdomains == 3 and .fill_levels == [2, 1, 1, 1] and .coarse == "constant"
  and .combine == "additive" and .precision == "single" and .pressure_index == null'
echo '"ischur: symmetric": true' >list.yaml
echo '<ParameterList><Parameter name="ischur: subdomains" type="int" value="4"/></ParameterList>' >list.xml
run 1 0 solve poisson2d --size 12 --method Schwarz --overlap 2 --local-solver exact --params list.yaml \
  --params list.xml --set coarse=constant --set 'ischur: precision=double' --solver cg --json
holds '.method == "Schwarz" and .subdomains == 4 and .combine == "balanced" and .precision == "double"'

run 1 1 solve A.mtx.gz --max-iterations 1 --json
holds '.converged == false'
typed string reason
typed array advice
run 1 2 solve missing.mtx --json
holds '.converged == false'
typed string error
run 1 2 solve P.mtx --no-such-flag

# Since release c4715d8.
run 1 0 solve A.mtx.gz --rhs b.mtx --initial x.mtx --method auto --coarse auto --precision auto --json
holds '.converged and .iterations == 0'
typed array choices notes
typed string 'choices[0].'{key,value,reason}
mapfile -t pins < <(value '.choices[] | "--set", .key + "=" + .value')
chosen=$(value '[.method, .coarse, .block_size] | tojson')
run 1 0 inspect A.mtx.gz "${pins[@]}" --json
holds "[.method, .coarse, .block_size] == $chosen"

seq 0 143 | awk '{ print int($1 / 2) }' >cells.txt
seq 0 143 | awk '{ print $1 % 2 }' >kinds.txt
run 2 0 solve P.mtx --row-cells cells.txt --row-kinds kinds.txt --json
holds '.converged and .rows == 144 and .block_size == 2'

numbers P.mtx | awk '$1 == 1 && $2 == 1 { $3 = 1e30 } 1' >entries.txt
mapfile -t entries <entries.txt
matrix penalty.mtx 144 "${entries[@]}"
run 1 0 inspect penalty.mtx --json
typed string 'notes[0]'
