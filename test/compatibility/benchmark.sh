#!/bin/bash
# The flags, exit codes and JSON keys of release c4715d8, on the ischur-benchmark that ISCHUR names.
# shellcheck source=test/compatibility/common.sh
source "$(dirname "$0")/common.sh"

json=(--rounds 1 --json /dev/stdout)

run 1 0 --help
run 2 0 reservoir --size 6x6x4 --tol 1e-6 --restart 20 --max-iterations 200 --time-limit 100 --pressure-index 0 \
  --solvers ischur 'ischur:coarse=none,interior level=2' --counts --exchange --plot times.svg "${json[@]}"
holds '.rows == 432 and .block_size == 3 and .ranks == 2 and .tolerance == 1e-6 and .restart == 20 and .rounds == 1'
holds '[.solvers[].name] == ["ischur", "ischur:coarse=none,interior level=2"] and .solvers[1].coarse_levels == 0'
holds 'all(.solvers[]; .converged == true and .outcome == "converged" and .residual <= 1e-6)'
typed string system 'exchange[0].name'
typed number matrix_bytes 'exchange[0].'{values,setup,seconds} 'solvers[1].ratios.'{first_solve,next_step,resetup,apply}
for figures in 'solvers[0]' 'solvers[0].rounds[0]'; do
  typed number "$figures".{setup,solve,resetup,resolve,apply}{,_messages,_sent_bytes,_waits,_collectives} \
    "$figures".{first_solve,next_step,product,iterations,next_iterations,residual,bytes,peak_bytes_per_rank} \
    "$figures".{reported_bytes,stored_entries,coarse_levels,pressure_index,value_bytes}
done
check grep -q '<svg' times.svg

matrix A.mtx 4 '1 1 2' '2 2 3' '3 3 4' '4 4 5' '1 3 1'
printf '%s\n' '%%MatrixMarket matrix array real general' '4 1' 1 2 3 4 >b.mtx
run 1 0 A.mtx --rhs b.mtx --block-size 2 --next A.mtx A.mtx --next-rhs b.mtx b.mtx --solvers ischur --kernels \
  --reading "${json[@]}"
holds '.system == "A.mtx" and .block_size == 2 and .solvers[0].converged'
typed string 'kernels[0].name'
typed number 'kernels[0].'{seconds,bytes,share} reading.{seconds,file_bytes,matrix_bytes,peak_bytes}

others=()
[[ $PEERS != *PETSC* ]] || others+=(petsc-{bjacobi,asm}{0,1} paper-baseline petsc-asm0:pc_asm_overlap=2)
[[ $PEERS != *HYPRE* ]] || others+=(petsc-cpr 'petsc-cpr:coarse_pc_type=lu,fine_sub_pc_factor_levels=1')
[[ $PEERS != *IFPACK2* ]] || others+=('ifpack2-riluk:level=1,overlap=0,relax=0' 'ifpack2-rbiluk:level=1,relax=0'
  'ifpack2-ilut:fill=2,drop=1e-3,overlap=0')
run 1 0 poisson2d --size 8 --solvers ischur "${others[@]}" "${json[@]}"
holds "(.solvers | length) == 1 + ${#others[@]} and all(.solvers[]; .converged)"

run 1 1 poisson2d --size 20 --solvers ischur:coarse=none --max-iterations 1 "${json[@]}"
holds '.solvers[0] | .converged == false and .outcome == "iteration limit"'
run 1 1 poisson2d --size 20 --solvers ischur:coarse=none --time-limit 1e-9 "${json[@]}"
holds '.solvers[0].outcome == "time limit"'
matrix singular.mtx 2 '1 1 1' '1 2 1' '2 1 1' '2 2 1'
run 1 1 singular.mtx --solvers 'ischur:method=iSchur,singular pivot=error' "${json[@]}"
holds '.solvers[0].outcome == "failed"'
typed string 'solvers[0].error'
run 1 2 missing.mtx
