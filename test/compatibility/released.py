"""What the programs for Python and PETSc share."""
from pathlib import Path

import scipy.sparse


def settings():
    """Each released key that takes text, with underscores, and those of its values that need no MPI or Scotch."""
    for line in (Path(__file__).parent / "application" / "keys.txt").read_text().splitlines():
        key, rest = line.removeprefix("ischur: ").split("=")
        kind, *values = rest.split()
        for value in values:
            if (key, value) not in (("block size", "1024"), ("partitioner", "scotch"), ("partitioner", "zoltan")):
                yield key.replace(" ", "_"), kind, value


def diffusion():
    """12 by 12 cells, with two coupled unknowns in each."""
    line = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(12, 12))
    return scipy.sparse.kron(scipy.sparse.kronsum(line, line), [[1, 0.1], [0.1, 1]], format="csr")
