#!/bin/bash
# shellcheck source=test/cli/common.sh
source "$(dirname "$0")/../cli/common.sh"
set -e

/usr/bin/python3 -c 'import pytest, scipy' || exit 77
# All of them, since a warning that the package causes may name its caller, or SciPy.
strict=(-W error::DeprecationWarning -W error::PendingDeprecationWarning -W error::FutureWarning)
/usr/bin/python3 -B "${strict[@]}" "$project/example/with_scipy.py"
/usr/bin/python3 -B -m pytest -q -p no:cacheprovider "${strict[@]}" "$project/test/doors/test_python.py"
