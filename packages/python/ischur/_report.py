"""What a preconditioner has chosen and built."""
import json
from dataclasses import dataclass, field
from typing import NamedTuple, Optional


class Choice(NamedTuple):
    """One automatic choice. Giving `value` for `key` pins it."""
    key: str
    value: str
    reason: str


class Level(NamedTuple):
    """One coarse matrix."""
    rows: int
    entries: int
    bytes: int
    ranks: int


class Cycle(NamedTuple):
    """The levels of one elliptic unknown; `unknown` is None for a coarse space on all of them."""
    unknown: Optional[int]
    levels: list[Level]


@dataclass(frozen=True)
class Report:
    """The fields are the keys of `ischur inspect --json`; str() gives a few lines for people."""
    rows: int
    entries: int
    block_size: int
    ranks: int
    subdomains: int
    fill: float
    preconditioner_bytes: int
    method: str
    coarse: str
    combine: str
    precision: str
    fill_levels: list[int]
    pressure_index: Optional[int]
    interface_cells: int
    perturbed_pivots: int
    zero_diagonals: int
    levels: list[Level]
    choices: list[Choice]
    notes: list[str]
    text: str = field(repr=False)
    cycles: list[Cycle] = field(default_factory=list)

    def __str__(self) -> str:
        return self.text


def parse(as_json: str, text: str) -> Report:
    fields = json.loads(as_json)
    fields["levels"] = [Level(**level) for level in fields["levels"]]
    fields["cycles"] = [Cycle(cycle["unknown"], [Level(**level) for level in cycle["levels"]])
                        for cycle in fields["cycles"]]
    fields["choices"] = [Choice(**choice) for choice in fields["choices"]]
    return Report(**fields, text=text)
