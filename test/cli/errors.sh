#!/bin/bash
# Wrong usage and bad input: status 2, one message, and no rank left waiting.
# shellcheck source=test/cli/common.sh
source "$(dirname "$0")/common.sh"

matrix A.mtx 4 '1 1 2' '2 2 2' '2 3 1' '3 3 2' '4 4 2'

refused 1 'subcommand'
refused 2 '--bogus' solve A.mtx --bogus
refused 1 'MATRIX' solve
for flag in --tol=-1 --tol=nan --tol=1,5 --restart=0 --max-iterations=1e3 --repeat=-1 --repeat=99999999999 \
  --solver=gcr --levels=1,0 '--levels=1,0,0,0,'; do
  refused 1 "${flag%=*}" solve A.mtx "$flag"
done
refused 1 '--rhs' solve A.mtx --rhs ''
refused 1 'border level' solve A.mtx --levels 1,x,0,0
refused 1 '--size' solve poisson3d
refused 2 'poisson3d' generate poison --size 4 --out x.mtx
refused 2 'ischur: ' solve poisson2d --size 0
check test ! -e x.mtx

refused 3 'missing.mtx' solve missing.mtx
matrix nan.mtx 2 '1 1 1' '2 2 nan'
refused 2 'nan.mtx' solve nan.mtx
matrix hole.mtx 3 '1 1 1' '3 3 1' '3 2 1'
refused 2 'row 2' apply hole.mtx
head -n 5 A.mtx >cut.mtx
refused 2 'cut.mtx' inspect cut.mtx
refused 2 'no multiple of the block size 3' solve A.mtx --block-size 3
seq 3 >three.txt
refused 2 'three.txt' solve A.mtx --rhs three.txt
refused 2 'three.txt' solve A.mtx --partition three.txt
refused 2 'three.txt' solve poisson2d --size 4 --partition three.txt
seq 0 3 >four.txt
refused 1 '4 subdomains' solve A.mtx --partition four.txt --subdomains 2
refused 2 'GMRES' solve poisson2d --size 8 --method Schwarz --local-solver gmres --solver cg
refused 2 'memory limit' solve poisson3d --size 20 --levels 50,0,0,0 --set 'memory limit=1'

run 2 2 solve missing.mtx --json
holds '.converged == false and (.error | contains("missing.mtx"))'
