#!/bin/bash
# Fields by name, their keys, and the report's tree; then other codes' systems of several fields.
# shellcheck source=test/cli/common.sh
source "$(dirname "$0")/common.sh"

run 1 0 generate mixed-darcy --size 10 --out A.mtx --rhs b.mtx
awk 'BEGIN { for (row = 0; row < 4000; ++row) print row % 400 < 300 ? "flux\r" : "\"<p>\\" }' >names.txt
printf '%s\n' 'iSchur:' '  "ischur: field flux":' '    interior level: 0' >keys.yaml
for ranks in 1 3; do
  run $ranks 0 solve A.mtx --rhs b.mtx --json
  holds '.method == "fields" and .iterations <= 30 and [.fields[] | .name, .report.rows] == ["first", 3000, "second", 1000]'
  run $ranks 0 solve A.mtx --rhs b.mtx --json --fields names.txt --params keys.yaml --set 'field 1: coarse size=100'
  holds '[.fields[].name] == ["flux", "\"<p>\\"] and .fields[0].report.fill_levels[0] == 0'
  holds '.fields[1].report.levels[-1].rows <= 100'
done
run 2 0 solve A.mtx --rhs b.mtx --json --subdomains 4
holds '.method == "fields" and .iterations <= 30 and [.fields[].report.subdomains] == [4, 4]'
head -n 3999 names.txt >short.txt
refused 2 'ends after 3999 names' solve A.mtx --fields short.txt
seq 4000 >many.txt
refused 1 'more than 32 different names' solve A.mtx --fields many.txt
refused 2 'field head' solve A.mtx --fields names.txt --set 'field head: coarse=none'

[[ -d ${ISCHUR_DATA_DIR:-}/fields ]] || exit 0
for system in fields/{porepy_biot2d,porepy_cube,hymls_couette} others/fenics_stokes; do
  for ranks in 1 3; do
    run $ranks 0 solve "$ISCHUR_DATA_DIR/$system.mtx.gz" --rhs "$ISCHUR_DATA_DIR/${system}_b.mtx.gz" --json
    holds '.method == "fields" and .iterations <= 80'
  done
done
