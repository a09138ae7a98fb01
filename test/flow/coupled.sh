#!/bin/bash
# Simulations with a second solver or a second process: geomechanics, and coupled reservoirs.
# shellcheck source=test/flow/common.sh
source "$(dirname "$0")/common.sh"
((OPM_VERSION >= 202510)) || exit 77
mv SMALL.DATA PLAIN.DATA

if ((OPM_VERSION >= 202604)); then
  # Flow has geomechanics for water alone, but not for oil and water.
  sed -e '/^OIL/c MECH\nMECHSOLV\n TPSA LAGGED /' -e '/^PROPS/i SMODULUS\n 784*3.5 /\nLAME\n 784*4 /\nBIOTCOEF\n 784*0.9 /' \
    -e '/^PVDO/,+2d; /^SWOF/,+4d; /^EQUIL/,+1c PRESSURE\n 784*200 /' \
    -e 's/ OIL \// WATER \//; s/FOPT/FWPT/; s/ORAT 80 4/WRAT 1* 80 3/' PLAIN.DATA >SMALL.DATA
  reference=ilu0 expect_flows_answer
  for ranks in 1 2; do
    run $ranks 0 "${deck[@]}"
    check grep -q TPSA stdout
    once SMALL.PRT 'is the preconditioner, on blocks of 1'
    check test "$(grep -c 'iSchur is not in use' SMALL.PRT)" = 0
    same_answer
  done
fi

# Coupling needs three phases. The answer is the slave's.
sed -e '/^OIL/a GAS' -e '/^PROPS/a PVDG\n 50 0.02 0.015\n 500 0.002 0.03 /\nSGOF\n 0 0 1 0\n 0.6 0.7 0 0\n 0.8 1 0 0 /' \
  -e 's/^ 3 340 1 3/ 3 340 3 3/' PLAIN.DATA >GAS.DATA
sed '/^SCHEDULE/a GRUPTREE\n G FIELD /\n/\nGRUPSLAV\n G FAR /\n/' GAS.DATA >SMALL.DATA
sed '/^SCHEDULE/a GRUPTREE\n G FIELD /\n FAR FIELD /\n/\nSLAVES\n RES SMALL 1* . 2 /\n/\nGRUPMAST\n FAR RES G /\n/' GAS.DATA >MASTER.DATA
# Open MPI reaches spawned processes by TCP alone.
unset OMPI_MCA_btl
export OMPI_MCA_btl_tcp_if_include=lo
deck=(MASTER.DATA --threads-per-process=1 --parsing-strictness=low)
# Slaves get the environment of mpirun, so it must be there. Flow itself hangs if this master has 2 ranks.
ISCHUR=$MPIEXEC run 1 0 -n 1 flow "${deck[@]}"
answer >expected
rm SMALL.FUNSMRY
command=$ISCHUR
ISCHUR=$MPIEXEC run 1 0 -n 1 "$command" "${deck[@]}" --ischur-interior-level=2
for log in MASTER.PRT SMALL.PRT; do once $log 'interior level = 2'; done
same_answer
