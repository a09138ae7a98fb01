"""What a preconditioner has chosen and built."""
import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Optional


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


class Field(NamedTuple):
    """One of the two parts of a block factorization, with the report of its own preconditioner."""
    name: str
    reason: str
    report: "Report"


class Row(NamedTuple):
    """The residual in one row, over |b|."""
    row: int
    cell: int
    residual: float


class Equation(NamedTuple):
    """|r| and |b| over the rows of a field, or of one equation of each cell, divided by |b| over all."""
    name: str
    residual: float
    share: float
    worst: list[Row]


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
    fields: list[Field] = field(default_factory=list)
    execution: str = "host"
    threads: int = 1

    def __str__(self) -> str:
        return self.text or repr(self)


def _build(members: dict[str, Any], text: str) -> Report:
    members["levels"] = [Level(**level) for level in members["levels"]]
    members["cycles"] = [Cycle(cycle["unknown"], [Level(**level) for level in cycle["levels"]])
                         for cycle in members["cycles"]]
    members["choices"] = [Choice(**choice) for choice in members["choices"]]
    members["fields"] = [Field(one["name"], one["reason"], _build(one["report"], "")) for one in members["fields"]]
    return Report(**members, text=text)


def parse_residuals(as_json: str) -> tuple[list[float], list[Equation]]:
    """A solve's history and equations. JSON has null for what is not finite."""
    def number(value: Optional[float]) -> float:
        return float("nan") if value is None else value
    members = json.loads(as_json)
    return ([number(value) for value in members["history"]],
            [Equation(one["name"], number(one["residual"]), number(one["share"]),
                      [Row(row["row"], row["cell"], number(row["residual"])) for row in one["worst"]])
             for one in members["equations"]])


def parse(as_json: str, text: str) -> Report:
    return _build(json.loads(as_json), text)
