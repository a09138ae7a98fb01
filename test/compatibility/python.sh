#!/bin/bash
# The Python package that is on PYTHONPATH.
/usr/bin/python3 -c 'import pytest, scipy' || exit 77
exec /usr/bin/python3 -B -m pytest -q -p no:cacheprovider "$(dirname "$0")/test_released_python.py"
