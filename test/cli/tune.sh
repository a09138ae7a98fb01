#!/bin/bash
# The search for settings. What wins here does so by converging, so no check rests on a time.
# shellcheck source=test/cli/common.sh
source "$(dirname "$0")/common.sh"

poor=(poisson2d --size 60 --set coarse=none --set 'interior level=0' --max-iterations 25)
run 1 1 solve "${poor[@]}"
run 2 0 tune "${poor[@]}" --budget 10 --json
holds '.winner == .settings[0].keys and .settings[0].iterations <= 25 and (.files | length) == 4'
holds '[.settings[] | select(.keys == {}) | .failure] == ["not converged"]'
holds '[.settings[1:][] | .seconds // infinite] | . == sort'
for file in tuned.xml tuned-flow.json tuned-keys.json; do
  run 2 0 solve poisson2d --size 60 --max-iterations 25 --params $file
  check test ! -s stderr
done
check grep -q '^-pc_ischur_coarse ' tuned-petsc.txt
refused 1 'tuned.xml is there already' tune "${poor[@]}"

run 1 0 tune "$project/test/cli/saved-format-1" "$project/test/cli/saved-format-1" --budget 0 --out none
once stdout 'Nothing beats the default by more than the noise'
once stdout 'The budget ran out'
check test ! -e none.xml
run 1 1 tune "${poor[@]}" --budget 0 --out none
once stdout 'No setting has converged'
refused 2 'unknown parameter' tune poisson2d --size 8 --set course=none --out none
refused 2 'missing.mtx' tune missing.mtx --out none
