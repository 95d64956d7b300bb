"""Checks what a caller passes, and puts it as the library takes it."""

from __future__ import annotations

import operator
import re
from array import array
from typing import Iterable, Mapping

from . import _library

# PySAT's names for its solvers, with any version. Each stands for satfolio.
_NAMES = re.compile(
    r"(satfolio|cd|cdl|cadical|cms|crypto|cryptominisat|gc|gluecard|g|glucose|ks|kissat|lgl|lingeling|mcb|chrono"
    r"|chronobt|maplechrono|mcm|maplecm|mpl|maple|maplesat|mg|mgs|mergesat|mc|mcard|minicard"
    r"|(m|msat|minisat)-?(gh|ep)?)\d*",
    re.IGNORECASE,
)

# PySAT's keywords that change no answer, and those that ask for what satfolio does not have.
_HINTS = {"incr", "warm_start"}
_REQUESTS = {
    "with_proof": "a Solver writes no proof; the command `satfolio FILE --proof PROOF` does",
    "native_card": "cardinality constraints must be encoded as clauses",
}


def check_name(name: object) -> None:
    way_out = "pass clauses as bootstrap_with=..."
    if not isinstance(name, str):
        raise TypeError(f"the first argument is a solver's name, not a {type(name).__name__}; {way_out}")
    if not _NAMES.fullmatch(name):
        raise ValueError(f"{name!r:.80} is not the name of one of PySAT's solvers; leave it out, and {way_out}")


def literals(numbers: Iterable[int]) -> array[int]:
    try:
        checked = array("i", list(numbers))
        if all(0 < abs(literal) <= _library.MAX_VARIABLE for literal in checked):
            return checked
    except OverflowError:
        pass
    raise ValueError(f"a literal is a variable from 1 to {_library.MAX_VARIABLE}, or its negative")


def budget(count: int) -> int:
    return min(max(operator.index(count), 0), 2**63 - 1)


def _variable(keyword: str) -> str:
    return f"SATFOLIO_{keyword.upper()}"


def variables(options: Mapping[str, object]) -> list[bytes]:
    """Returns the options as NAME=VALUE. None is an option that is not given."""
    settings = []
    for keyword, value in options.items():
        if keyword in _REQUESTS and value:
            raise NotImplementedError(f"{keyword}: {_REQUESTS[keyword]}")
        if value is None or keyword in _HINTS or keyword in _REQUESTS:
            continue
        text = ",".join(map(str, value)) if isinstance(value, (list, tuple)) else str(value)
        if "\0" in keyword + text:
            raise ValueError(f"{keyword}: it has a zero character")
        settings.append(f"{_variable(keyword)}={text}".encode(errors="surrogateescape"))
    return settings


def in_keywords(message: str, options: Mapping[str, object]) -> str:
    """Puts the keywords as they were typed into a message about their variables."""
    typed = {_variable(keyword): keyword for keyword, value in options.items() if value is not None}
    suggests = message.startswith("unknown option")
    return re.sub(r"SATFOLIO_([\w-]+)", lambda m: typed.get(m[0], m[1].lower() if suggests else m[0]), message)
