#!/bin/bash
# Flags, --set and parameter files.
# shellcheck source=test/cli/common.sh
source "$(dirname "$0")/common.sh"

run 1 0 generate poisson2d --size 12 --out P.mtx

cat >list.xml <<'END'
<ParameterList name="Solver">
  <Parameter name="Preconditioner Type" type="string" value="iSchur"/>
  <ParameterList name="iSchur">
    <Parameter name="ischur: coarse" type="string" value="constant"/>
    <Parameter name="ischur: subdomains" type="double" value="4"/>
    <Parameter name="ischur: memory limit" type="int" value="100"/>
  </ParameterList>
</ParameterList>
END
printf '%s\n' '%YAML 1.1' --- Solver: '  "ischur: coarse": constant' '' '  "ischur: subdomains": 4' ... >list.yaml
printf '"ischur: coarse": constant\niSchur:\n  subdomains: 4' >flat.yaml
printf '\xef\xbb\xbf# no prefix\r\ncoarse: constant\r\nsubdomains: 4.0\r\n' >windows.yaml
printf '# Größe, 粗い\ncoarse: constant # für alle\nsubdomains: 4\n' >accents.yaml
for file in list.yaml flat.yaml windows.yaml accents.yaml; do
  run 1 0 solve P.mtx --params $file --json
  holds '.coarse == "constant" and .subdomains == 4'
done
run 2 0 solve P.mtx --params list.xml --json
holds '.coarse == "constant" and .subdomains == 4'
once stderr 'ignoring "Preconditioner Type"'

# A flag overrides --set, which overrides a file, which overrides the preset, in whatever order they stand.
run 1 0 solve --subdomains 2 --set subdomains=3 --set 'ischur: coarse=none' --params list.yaml P.mtx --preset paper --json
holds '.subdomains == 2 and .coarse == "none" and .fill_levels == [1, 0, 0, 0] and .precision == "double"'
run 1 0 solve P.mtx --levels 4,3,2,1 --preset paper --combine additive --precision single --json
holds '.fill_levels == [4, 3, 2, 1] and .coarse == "unity" and .combine == "additive" and .precision == "single"'
run 1 0 solve P.mtx --method Schwarz --subdomains 4 --overlap 24 --local-solver exact --coarse none --json
holds '.iterations == 1'

printf '<ParameterList><Parameter name="ischur: partition" type="Array(int)" value="{%s}"/></ParameterList>' \
  "$(seq 0 143 | awk '{ print int($1 / 48) }' | paste -sd,)" >parts.xml
run 2 0 solve P.mtx --params parts.xml --json
holds '.subdomains == 3'

refused 2 'ischur: block size' solve P.mtx --set 'blok size=2'
refused 1 'KEY=VALUE' solve P.mtx --set coarse
refused 1 '--partition' solve P.mtx --set partition=parts.txt
refused 1 'multilevel' solve P.mtx --coarse multigrid
printf '<ParameterList><Parameter name="ischur: coarse"' >cut.xml
refused 2 'cut.xml: ' solve P.mtx --params cut.xml
printf 'a:\n  ischur: coarse: none\n' >colon.yaml
refused 1 'needs quotes' solve P.mtx --params colon.yaml
printf '"ischur: overlap": 1.5\n' >half.yaml
refused 1 'half.yaml: ' solve P.mtx --params half.yaml

# xml KEY TYPE VALUE
xml() { printf '<ParameterList><Parameter name="ischur: %s" type="%s" value="%s"/></ParameterList>' "$@" >one.xml; }
xml subdomains int 1e1
printf 'subdomains: 1.0D+1\npatches: no\n' >fortran.yaml
for file in one.xml fortran.yaml; do
  run 1 0 solve P.mtx --params $file --json
  holds '.subdomains == 10'
done
xml damping double 0,01
refused 2 'one.xml: line 1: the "ischur: damping" value "0,01" is not a number; write a decimal point' \
  solve P.mtx --params one.xml
xml partition 'Array(int)' '{0, 1.5}'
refused 1 'is not an int' solve P.mtx --params one.xml
printf 'coarse:\n' >unset.yaml
refused 1 '"coarse" has no value' solve P.mtx --params unset.yaml

: >empty.yaml
run 2 0 solve P.mtx --params empty.yaml
once stderr 'empty.yaml'

run 2 0 solve --help
once stdout '--local-solver'
run 1 0 generate --help
once stdout ' poisson3d'

# To renew the page: build/bin/ischur parameters > doc/parameters.md
run 1 0 parameters
check diff stdout "$project/doc/parameters.md"
