# shellcheck shell=bash disable=SC2154
# Kumar, Meerbergen and Roose, "Multi-threaded Nested Filtering Factorization Preconditioner".
# Of two counts for the same leaves the larger stands here. Table 3's NMILUR column repeats Table 2's and is
# left out, as is its run that did not converge.

# nested PROBLEM SIZE METHOD FLAG...
nested() {
  solve "$ranks" "$1" --size "$2" --method "$3" --preset paper --restart 500 --tol 1e-7 "${@:4}"
}

# leaves_row PROBLEM SIZE METHOD COUNT...: the counts are for 2 leaves, then 4.
leaves_row() {
  local leaves=2 count
  for count in "${@:4}"; do
    nested "$1" "$2" "$3" --subdomains "$leaves"
    compare "$3, $leaves leaves" "$iterations" "$count" 'ours <= 1.15 * paper'
    leaves=$((2 * leaves))
  done
}

if table 1 large "Poisson on 40^3 cells"; then
  leaves_row cell-poisson3d 40 NSSOR 24 27
  leaves_row cell-poisson3d 40 NMILUR 60 86
  leaves_row cell-poisson3d 40 NFF 12 13
fi

if table 2 large "Poisson on 60^3 cells"; then
  leaves_row cell-poisson3d 60 NSSOR 29 34
  leaves_row cell-poisson3d 60 NMILUR 75 135
  leaves_row cell-poisson3d 60 NFF 13 15
fi

if table 3 large "Skyscraper on 60^3 cells"; then
  leaves_row skyscraper 60 NSSOR 106
  leaves_row skyscraper 60 NFF 19 44
fi

if table 4 large "Convective skyscraper on 60^3 cells"; then
  leaves_row convective-skyscraper 60 NSSOR 82 152
  leaves_row convective-skyscraper 60 NMILUR 241 461
  leaves_row convective-skyscraper 60 NFF 18 21
fi

if table coarse small "The same problems on 20^3 cells and 4 leaves, held to the paper's counts on its finer grids"; then
  for row in "cell-poisson3d NSSOR 27" "cell-poisson3d NMILUR 86" "cell-poisson3d NFF 13" "skyscraper NFF 44" \
    "convective-skyscraper NSSOR 152" "convective-skyscraper NMILUR 461" "convective-skyscraper NFF 21"; do
    read -r problem method count <<<"$row"
    nested "$problem" 20 "$method" --subdomains 4
    compare "$problem, $method" "$iterations" "$count" 'ours <= paper'
  done
fi
