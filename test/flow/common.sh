# shellcheck shell=bash
# What the tests of ischur-flow share: a deck, and Flow's own answer to it. ISCHUR is the installed ischur-flow.
# shellcheck source=test/cli/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../cli/common.sh"
command -v flow >/dev/null || exit 77

"$project/test/flow/write-deck" >SMALL.DATA
deck=(SMALL.DATA --threads-per-process=1)

# The summary's values at the last step.
answer() { tac SMALL.FUNSMRY | sed '/PARAMS/,$d' | tac | xargs -n 1; }
figure() { awk -v label="$1" -F: 'index($0, label) { print $2 + 0 }' stdout; }

same_answer() {
  paste <(answer) expected | awk '($1 - $2)^2 > (0.01 * $2)^2 { bad = 1 } END { exit bad || NR < 4 }' ||
    fail "the answer is not within 1% of Flow's"
  rm SMALL.FUNSMRY
}

# expect_flows_answer [FLAG...]: Flow's own run of SMALL.DATA.
# shellcheck disable=SC2120
expect_flows_answer() {
  ISCHUR=flow run 1 0 "${deck[@]}" --linear-solver="${reference:-cprw}" "$@"
  answer >expected
  # shellcheck disable=SC2034
  newton=$(figure 'Overall Newton')
}

has_flag() { [[ $(flow --help) == *"$1"* ]]; }
