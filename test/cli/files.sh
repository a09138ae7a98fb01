#!/bin/bash
# Files that the command writes, and their names.
# shellcheck source=test/cli/common.sh
source "$(dirname "$0")/common.sh"

run 1 0 generate poisson2d --size 16 --out P.mtx
cp P.mtx original.mtx

# A path that cannot be written is reported before the matrix is even opened.
refused 2 'nowhere/x.mtx' solve missing.mtx --out nowhere/x.mtx
refused 1 'nowhere/x.svg' inspect missing.mtx --plot nowhere/x.svg
refused 1 'nowhere/b.mtx' generate poisson2d --size 4 --out A.mtx --rhs nowhere/b.mtx
refused 1 'would destroy' solve P.mtx --out ./P.mtx
refused 1 'would destroy' generate poisson2d --size 4 --out A.mtx --rhs ./A.mtx
check cmp P.mtx original.mtx
check test ! -e A.mtx
run 1 2 solve P.mtx --out /dev/stdout --json
holds '.error | contains("standard output")'
refused 2 '/dev/full' solve P.mtx --out /dev/full

# No failure costs an old file. A new one gets the best iterate.
echo old >x.mtx
run 1 2 solve missing.mtx --out x.mtx
run 1 1 solve P.mtx --coarse none --max-iterations 1 --out x.mtx
once stderr 'left as it was'
check test "$(cat x.mtx)" = old
seq 256 >b.txt
run 1 1 solve P.mtx --rhs b.txt --coarse none --max-iterations 2 --out best.mtx --json
holds "(.residual / $(residual P.mtx best.mtx <(echo sizes; cat b.txt)) - 1 | fabs) < 1e-6"
run 1 0 solve P.mtx --out x.mtx
once x.mtx '256 1'

run 1 0 solve <(gzip <P.mtx) --json
holds '.rows == 256'

name=$'a "b" <c>&\\\t\e\xff\xc3\xa9.mtx'
cp P.mtx "$name"
run 1 0 inspect "$name" --plot plot.svg --json
holds '.matrix == "a \"b\" <c>&\\\t\u001b\ufffd\u00e9.mtx"'
unknown=$'\xef\xbf\xbd'
check test "$(xmllint --xpath 'string(//*[local-name()="title"])' plot.svg)" = \
  "a \"b\" <c>&\\$unknown$unknown$unknown"$'\xc3\xa9.mtx'
run 1 0 solve "$name"
check test "$(grep -c $'\e' stdout)" = 0

# A run alone keeps no folder for MPI, which runs side by side would remove under each other. Once it has opened
# its pipe, it has started MPI.
mkdir scratch
mkfifo pipe
TMPDIR=$PWD/scratch "$ISCHUR" solve pipe >stdout 2>stderr &
exec 3>pipe
check test -z "$(ls -A scratch)"
cat P.mtx >&3
exec 3>&-
check wait $!
check test -z "$(ls -A scratch)"
check test ! -s stderr
