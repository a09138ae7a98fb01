# shellcheck shell=bash
# What the tests of the command share. They run in a fresh folder, and go on after a failed check.
set -u
: "${ISCHUR:?the path of the command}" "${MPIEXEC:=mpirun}"
# Open MPI otherwise waits a second or two before it ends a job whose status is not 0.
export OMPI_MCA_odls_base_sigkill_timeout=0

failures=0
last=
# shellcheck disable=SC2034
project=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
folder=$(mktemp -d)
trap 'status=$?; rm -rf "$folder"; exit $((status > 0 ? status : failures > 0))' EXIT
cd "$folder" || exit

fail() {
  failures=$((failures + 1))
  printf 'FAILED at line %s: %s\n  after: %s\n' "${BASH_LINENO[-2]}" "$1" "$last"
  head -c 2000 stdout stderr
}

# run RANKS STATUS ARGUMENT...: runs the command, into the files stdout and stderr, and checks its exit status.
run() {
  local ranks=$1 expected=$2 launcher=()
  shift 2
  ((ranks == 1)) || launcher=("$MPIEXEC" -n "$ranks")
  last="${launcher[*]} ischur $*"
  timeout 200 "${launcher[@]}" "$ISCHUR" "$@" >stdout 2>stderr </dev/null
  local status=$?
  ((status == expected)) || fail "exit status $status instead of $expected"
}

check() { "$@" || fail "$*"; }

# holds FILTER: standard output is one JSON object, for which the jq filter is true.
holds() { jq -es "length == 1 and (.[0] | $1)" stdout >/dev/null || fail "not true: $1"; }

value() { jq -r "$1" stdout; }

# once FILE TEXT: exactly one line of the file has the text.
once() { [[ $(grep -cF -- "$2" "$1") == 1 ]] || fail "$1 should have one line with: $2"; }

# refused RANKS TEXT ARGUMENT...: bad input, with one message and no output.
refused() {
  run "$1" 2 "${@:3}"
  once stderr "$2"
  check test ! -s stdout
}

# numbers FILE: the lines of a Matrix Market file after its sizes.
numbers() { grep -v '^%' "$1" | tail -n +2; }

# near TOLERANCE A B: two files of numbers agree, relative to the largest.
near() {
  paste "$2" "$3" | awk -v tolerance="$1" '
    NF != 2 || /nan|inf/ { bad = 1 }
    { if (($1 - $2)^2 > error) error = ($1 - $2)^2; if ($1^2 > size) size = $1^2 }
    END { exit bad || size == 0 || error > tolerance^2 * size }' || fail "the numbers differ by more than $1"
}

# residual A X B: |b - A x| / |b|, without the command.
residual() {
  awk 'FNR == 1 { ++file }
    file == 1 { x[FNR] = $1 }
    file == 2 { r[FNR] = $1; size += $1^2 }
    file == 3 { r[$1] -= $3 * x[$2] }
    END { for (i in r) error += r[i]^2; printf "%.17g\n", sqrt(error / size) }' \
    <(numbers "$2") <(numbers "$3") <(numbers "$1")
}

# matrix FILE ROWS 'I J VALUE'...
matrix() {
  printf '%s\n' '%%MatrixMarket matrix coordinate real general' "$2 $2 $(($# - 2))" "${@:3}" >"$1"
}
