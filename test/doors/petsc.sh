#!/bin/bash
# shellcheck source=test/cli/common.sh
source "$(dirname "$0")/../cli/common.sh"

/usr/bin/python3 -c 'import petsc4py, scipy' || exit 77
example() {
  last="with_petsc.py $*"
  "$MPIEXEC" -n 2 /usr/bin/python3 "$project/example/with_petsc.py" -dll_append "$PLUGIN" -pc_type ischur "$@" \
    >stdout 2>stderr
}
check example -ksp_view -pc_ischur_interior_level 2
once stdout 'type: ischur'
once stdout 'interior level = 2'
once stdout 'worst field'
check example -ksp_view -pc_ischur_execution emulated
once stdout 'execution = emulated'
check example -help
once stdout '-pc_ischur_pressure_index'
example -pc_ischur_coarse nothing && fail "a bad value was taken"
check grep -q 'ischur: coarse' stderr

run 1 0 generate reservoir --size 12 --out A.mtx --rhs b.mtx
run 1 0 generate thermal-conductive --size 10x10x8 --out T.mtx --rhs Tb.mtx
run 1 0 generate poromechanics --size 10 --out F.mtx --rhs Fb.mtx
run 1 0 solve A.mtx --rhs b.mtx --json
for ranks in 1 3; do
  check "$MPIEXEC" -n $ranks /usr/bin/python3 -B "$project/test/doors/petsc_program.py" "$(value .iterations)" \
    -dll_append "$PLUGIN"
  for part in patterns:100 habits:200 answers:200 fields:200 states:100; do
    check timeout "${part#*:}" "$MPIEXEC" -n $ranks /usr/bin/python3 -B "$project/test/doors/petsc_${part%:*}.py" \
      -dll_append "$PLUGIN" -malloc_debug
  done
done

habits() {
  last="Habits.c $*"
  timeout 200 "$MPIEXEC" -n 1 "$HABITS" "$@" >stdout 2>stderr
}
# The README's line, where its commands have left the plug-in.
mkdir -p build
ln -s "$(dirname "$PLUGIN")" build/lib
read -ra line < <(grep -o -- '-dll_append [^`]*' "$project/README.md")
check habits "${line[@]}" -rows 100 -shell
habits "${line[@]}" -rows 100000 -shell && fail "a large shell was taken"
check grep -q 'Give an assembled one' stderr
blocks=(-dll_append "$PLUGIN" -pc_type bjacobi -sub_pc_type ischur)
check habits "${blocks[@]}" -rows 70000 -pc_bjacobi_blocks 70000
check habits "${blocks[@]}" -rows 40 -pc_bjacobi_blocks 4 -sub_pc_ischur_method Schwarz -sub_pc_ischur_local_solver gmres
once stderr 'must be flexible'
