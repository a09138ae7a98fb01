#!/bin/bash
# Measures the tables of doc/performance.md, which also describes the variables that this script reads.
set -euo pipefail

here=$(dirname "$(readlink -f "$0")")
bin=$(realpath -m "${ISCHUR_BIN:-$here/../../build/bin}")
results=${ISCHUR_RESULTS:-${bin%/*}/benchmark-results}
jacobians=${ISCHUR_DATA_DIR:-}/jacobians
norne=$jacobians/norne.mtx.gz
spe10_20=${ISCHUR_SPE10_20:-}
spe10=${ISCHUR_SPE10:-}
decks=${ISCHUR_DATA_DIR:-}/decks
threads=1
sections=(flow flowthreads decks race threads ifpack2 paper ilu kernels exchange device reading growth iterations pbilum small kinds fields scaling)

fail() {
  echo "tables.sh: $1" >&2
  exit 2
}

# launch RANKS COMMAND...
launch() {
  local crowded=()
  (($1 <= $(nproc))) || crowded=(OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_mapby=:oversubscribe)
  ((threads == 1)) || crowded+=(OMPI_MCA_hwloc_base_binding_policy=none PRTE_MCA_hwloc_default_binding_policy=none)
  env OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMP_NUM_THREADS="$threads" "${crowded[@]}" \
    "${MPIEXEC:-mpirun}" -n "$@" </dev/null
}

# record LABEL RANKS SYSTEM FLAG...: runs the benchmark, or in the section "iterations" the command, and adds
# its JSON to the section's results. SYSTEM is a file, with its right-hand side beside it, or PROBLEM:SIZE.
record() {
  local label=$1 ranks=$2 system=("$3") rhs=${3/%.mtx/_b.mtx} json=$scratch/run.json
  rhs=${rhs/%.mtx.gz/_b.mtx.gz}
  if [[ -f $3 ]]; then
    [[ ! -f $rhs || $rhs == "$3" ]] || system+=(--rhs "$rhs")
  elif [[ $3 == *:* ]]; then
    system=("${3%:*}" --size "${3#*:}")
  else
    echo "$section: ${label%|*} is left out: its file is not there" >&2
    return
  fi
  shift 3
  echo "[$SECONDS s] $section: ${label%|*} on $ranks" >&2
  rm -f "$json"
  # A solve that does not converge is a result too.
  if [[ $section == iterations ]]; then
    launch "$ranks" "$bin/ischur" solve "${system[@]}" --json "$@" >"$json" || true
  else
    launch "$ranks" "$bin/ischur-benchmark" "${system[@]}" --json "$json" "$@" >>"$results/$section.txt" || true
  fi
  [[ -s $json ]] || fail "$section: the run of ${label%|*} gave no result"
  jq -c --arg name "$label" '.label = $name' "$json" >>"$results/$section.json"
}

# later FILE: sets `next` to the flags for the Newton steps that follow it, whose names count on from its number.
later() {
  local matrices=() step
  if [[ $1 =~ ^(.*[^0-9])([0-9]+)(\.mtx(\.gz)?)$ ]]; then
    for ((step = BASH_REMATCH[2] + 1; ; ++step)); do
      [[ -f ${BASH_REMATCH[1]}$step${BASH_REMATCH[3]} ]] || break
      matrices+=("${BASH_REMATCH[1]}$step${BASH_REMATCH[3]}")
    done
  fi
  next=()
  ((${#matrices[@]} == 0)) || next=(--next "${matrices[@]}" --next-rhs "${matrices[@]/.mtx/_b.mtx}")
}

# race_decks ARGUMENT...: the section's table, by packages/flow/race.
race_decks() {
  local flags=()
  [[ $(flow --help) != *--parsing-strictness* ]] || flags=(--parsing-strictness=low)
  "$here/../flow/race" "$@" --rounds 3 --ischur-flow "$bin/ischur-flow" "${flags[@]}" >"$results/$section.md"
}

# For each deck, those of Flow's solvers that can be its fastest. ISCHUR_FLOW_SOLVERS names others.
race_flow() {
  local entry entries=() mixed=mixed-ilu0+wells,mixed-dilu+wells
  for entry in "${ISCHUR_SPE10_FULL_DECK:-}:cprw,cprw@1e-4" "${ISCHUR_SPE10_DECK:-}:cprw,cprw@1e-4,$mixed" \
    "$decks/norne/NORNE_BOX.DATA:cprw,cprw@1e-4,$mixed" "$decks/spe9/SPE9_CP.DATA:ilu0+wells,ilu0,dilu,cprw,$mixed"; do
    [[ ! -f ${entry%:*} ]] || entries+=("${entry%:*}:${ISCHUR_FLOW_SOLVERS:-${entry##*:}}")
  done
  ((${#entries[@]})) || return 0
  race_decks "${entries[@]}" "$@"
}

measure_flow() {
  race_flow --ranks 1 2 --plot "$results/flow.svg"
  [[ -z $page || ! -s $results/flow.md ]] || cp "$results/flow.svg" "$(dirname "$page")/pictures/"
}

# Only the summary goes into the page.
measure_flowthreads() {
  race_flow --threads 2
  [[ ! -s $results/flowthreads.md ]] || sed -i.txt '1,/^$/d' "$results/flowthreads.md"
}

measure_decks() {
  [[ -d $decks ]] || return 0
  race_decks "$decks"/{spe1/SPE1CASE2_{2P,THERMAL},spe5/SPE5CASE1,polymer_simple2D/2D_THREEPHASE_POLY_HETER}.DATA \
    "$decks"/{co2store/CO2STORE,model1/MSW_MODEL_1}.DATA --solvers ilu0,ilu0+wells,cprw
}

measure_race() {
  local ranks system
  for system in "Norne:$norne" "SPE10/20:$spe10_20" "SPE10:$spe10"; do
    later "${system#*:}"
    for ranks in 1 2; do
      record "${system%%:*}" $ranks "${system#*:}" "${next[@]}" --rounds 5 --solvers ischur petsc-cpr
    done
  done
}

measure_threads() {
  local layout system threads
  for system in "Norne:$norne" "SPE10/20:$spe10_20" "SPE10:$spe10"; do
    later "${system#*:}"
    for layout in 1x1 1x2 2x1; do
      threads=${layout#*x}
      record "${system%%:*}|$layout" "${layout%x*}" "${system#*:}" "${next[@]}" --rounds 5 --solvers ischur
    done
  done
}

measure_ifpack2() {
  for ranks in 1 2; do
    record Norne $ranks "$norne" --rounds 1 --time-limit 6 \
      --solvers ischur ifpack2-rbiluk:level={0,1}
  done
}

measure_paper() { record Norne 2 "$norne" --rounds 3 --solvers ischur:preset=paper paper-baseline; }

measure_ilu() { record Norne 1 "$norne" --rounds 5 --solvers ischur:coarse=none petsc-bjacobi1; }

measure_kernels() {
  for ranks in 1 2; do record Norne $ranks "$norne" --rounds 3 --kernels; done
  for ranks in 1 2; do record SPE10/20 $ranks "$spe10_20" --rounds 3 --kernels; done
  for ranks in 1 2; do record SPE10 $ranks "$spe10" --rounds 1 --kernels; done
}

measure_exchange() {
  record "poisson2d 32" 2 poisson2d:32 --exchange
  record Norne 2 "$norne" --exchange
  record "reservoir 40" 2 reservoir:40 --exchange
}

measure_device() {
  record Norne 1 "$norne" --emulated ischur
  record SPE10/20 1 "$spe10_20" --emulated ischur
}

measure_reading() { record SPE10/20 1 "$spe10_20" --rounds 1 --reading; }

measure_growth() {
  for ranks in 1 2; do
    record reservoir $ranks reservoir:50x50x40 --rounds 5 --solvers ischur
    record reservoir $ranks reservoir:100 --rounds 3 --solvers ischur
  done
}

measure_iterations() {
  local subdomains size
  for subdomains in 2 64 512; do record SPE10/20 2 "$spe10_20" --subdomains $subdomains --tol 1e-4; done
  record "SPE10/20, cut by Zoltan" 2 "$spe10_20" --subdomains 64 --tol 1e-4 --set partitioner=zoltan
  for size in 40 120; do record "poisson3d $size" 2 poisson3d:$size; done
}

# The best of ILUT's settings with fill 2 to 16, drop tolerance 1e-2 to 1e-5 and overlap 0 to 24.
measure_pbilum() {
  local flags=(--tol 1e-8 --rounds 1 --solvers ischur:method=PBILUM)
  record 9-point 1 9-point:600 "${flags[@]}" ifpack2-ilut:fill=8,drop=1e-4
  record 9-point 2 9-point:600 "${flags[@]}" ifpack2-ilut:fill=8,drop=1e-4,overlap={12,24}
}

measure_small() {
  local name flags=(--rounds 5 --max-iterations 300 --solvers ischur petsc-cpr petsc-bjacobi{0,1})
  for name in spe1_thermal geos_deadoil spe10_model1 spe9_newton0; do
    later "$jacobians/$name.mtx.gz"
    [[ $name == *newton* ]] || next=()
    for ranks in 1 2; do record $name $ranks "$jacobians/$name.mtx.gz" "${next[@]}" "${flags[@]}"; done
  done
  for name in sherman5 orsirr_1 add32; do
    record $name 1 "${ISCHUR_DATA_DIR:-}/collection/$name.mtx.gz" "${flags[@]}"
  done
  record "poisson3d 60" 1 poisson3d:60 "${flags[@]}"
}

measure_kinds() {
  local system ranks flags
  for system in thermal{,-conductive}:46x46x31 dual-permeability:46x46x23 compositional:21x21x11 adjoint:58x58x29 \
    thin-layers:66x67x45 rotated-anisotropy:447 high-order:449 dg1:224 recirculation:447 elasticity:27 biot:25; do
    flags=(--distribution cut)
    # An element's unknowns are of one field: told that they are four, BoomerAMG does not converge. Layers keep
    # the elements whole.
    [[ $system != dg1:* ]] || flags=(--block-size 1 --distribution layers)
    for ranks in 1 2; do
      record "${system%:*}" $ranks "$system" "${flags[@]}" --tol 1e-8 --max-iterations 150 --rounds 3 \
        --solvers ischur petsc-boomeramg
    done
  done
}

# The best settings found for each kind, among aggressive coarsening, strengths of 0.25 to 0.7 and both Schur complements.
measure_fields() {
  local entry name system first=fieldsplit_0_pc_ second=fieldsplit_1_pc_
  local rock=schur=diagonal,${first}hypre_boomeramg_agg_nl=1
  local darcy=${first}type=bjacobi,${second}hypre_boomeramg_strong_threshold=0.25
  local flags=(--block-size 1 --even-fields --tol 1e-8 --max-iterations 150 --time-limit 100)
  for entry in poromechanics:{30,62}" $rock,block0=3" mixed-darcy:{31,63}" $darcy"; do
    system=${entry% *}
    record "${system%:*}" 1 "$system" "${flags[@]}" --rounds $((${system#*:} > 50 ? 1 : 3)) \
      --solvers ischur "petsc-fieldsplit:${entry#* }"
  done
  for entry in {cell,hybrid}"_poroelastic $rock" "thermoporoelastic $rock,block1=2" \
    "hydraulic_fracture $rock,${first}hypre_boomeramg_strong_threshold=0.7" "clay_consolidation schur=diagonal,block0=2" \
    "biot_by_field $rock,block0=3,${first}hypre_boomeramg_strong_threshold=0.25,${second}hypre_boomeramg_agg_nl=1" \
    {mixed_darcy,small_conductivity}" $darcy" "mortar_fractures first=1,${first}type=jacobi,${second}hypre_boomeramg_agg_nl=1" \
    segment{,ed}"_wells pc_fieldsplit_type=multiplicative,block0=2,${first}type=ilu,${first}factor_levels=1,${second}type=lu,${second}factor_mat_solver_type=umfpack" \
    "mantle_stokes schur=diagonal,block0=2,${second}type=jacobi" "incompressible_rock $rock,${second}type=jacobi" \
    "active_set block0=3,${first}hypre_boomeramg_agg_nl=1,${second}type=lu"; do
    name=${entry% *} system=${ISCHUR_FIELDS:-}/${entry% *}
    record "$name" 1 "$system.mtx" --fields "${system}_fields.txt" "${flags[@]}" --rounds 3 \
      --solvers ischur "petsc-fieldsplit:${entry#* }"
  done
}

# 16^3 cells a rank.
measure_scaling() {
  local case distribution
  for case in 4:32x32x16 16:64x32x32 32:64x64x32 64:64x64x64; do
    for distribution in cut layers; do
      record "reservoir, $distribution" "${case%:*}" "reservoir:${case#*:}" --distribution $distribution \
        --rounds 1 --counts --time-limit 600 --solvers ischur petsc-cpr
    done
  done
}

# Puts standard input between the section's two marks in the page.
paste_into() {
  cat >"$scratch/tables"
  awk -v begin="<!-- $section -->" -v tables="$scratch/tables" '
    $0 == "<!-- end -->" { inside = 0 }
    !inside { print }
    $0 == begin { inside = 1; print ""; while ((getline line < tables) > 0) print line }' "$1" >"$scratch/page"
  cp "$scratch/page" "$1"
}

page=
if [[ ${1:-} == --update ]]; then
  page=${2:-}
  [[ -f $page ]] || fail "--update needs the page to write to"
  shift 2
fi
for section; do
  [[ " ${sections[*]} " == *" $section "* ]] ||
    fail "usage: tables.sh [--update PAGE] [SECTION...], where the sections are ${sections[*]}"
done
(($#)) || set -- "${sections[@]}"
command -v jq >/dev/null || fail "jq is needed"
[[ -x $bin/ischur ]] || fail "build ischur and ischur-benchmark first, or set ISCHUR_BIN"
mkdir -p "$results"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for section; do
  rm -f "$results/$section".{json,txt,md}
  "measure_$section"
  [[ ! -s $results/$section.json ]] ||
    jq -rs -L "$here" "include \"tables\"; $section" "$results/$section.json" >"$results/$section.md"
  [[ -s $results/$section.md ]] || continue
  tables=$(<"$results/$section.md")
  printf '## %s\n\n%s\n\n' "$section" "$tables"
  [[ -z $page ]] || printf '%s\n\n' "$tables" | paste_into "$page"
done
echo "[$SECONDS s] done; every run's own tables and JSON are in $results" >&2
