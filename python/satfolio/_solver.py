"""The solver, under the method names of PySAT (Ignatiev, Morgado and Marques-Silva, 2018)."""

from __future__ import annotations

import contextlib
import ctypes
import threading
import time
import weakref
from array import array
from typing import Iterable, Iterator

from . import _library

# How long a search can keep Ctrl-C or interrupt() waiting.
_POLL_MILLISECONDS = 10

# How many numbers of a formula go to the library at once.
_BATCH = 1 << 16


def _literals(numbers: Iterable[int]) -> array[int]:
    try:
        literals = array("i", list(numbers))
        if all(0 < abs(literal) <= _library.MAX_VARIABLE for literal in literals):
            return literals
    except OverflowError:
        pass
    raise ValueError(f"a literal is a variable from 1 to {_library.MAX_VARIABLE}, or its negative")


def _as_text(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, (list, tuple)) else str(value)


class Solver:
    """An incremental SAT solver that uses all cores on a hard query.

    name is ignored, so that a call written for PySAT works. The other keywords are satfolio's options, such
    as threads=4 or timeout="10s", and override the SATFOLIO_ variables.

    It serves one call at a time, and raises RuntimeError to a second. Any thread may call interrupt().
    """

    def __init__(
        self,
        name: str = "satfolio",
        bootstrap_with: Iterable[Iterable[int]] | None = None,
        use_timer: bool = False,
        **options: object,
    ) -> None:
        self._library = _library.load()
        variables = [f"SATFOLIO_{key.upper()}={_as_text(value)}".encode() for key, value in options.items()]
        if any(b"\0" in variable for variable in variables):
            raise ValueError("an option has a zero character")
        self._handle = self._library.satfolio_init((ctypes.c_char_p * (len(variables) + 1))(*variables))
        if not self._handle:
            raise MemoryError
        self._release = weakref.finalize(self, self._library.ipasir_release, self._handle)
        self._release.atexit = False  # another thread may still be solving
        self._busy = threading.Lock()
        self._interrupted = False
        self._conflicts = self._decisions = 0
        self._clauses = 0
        self._status: bool | None = None
        self._model_length = 0
        self._core: list[int] = []
        self._use_timer = use_timer
        self._last_seconds = self._all_seconds = 0.0
        self._raise_any_error(ValueError)
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    def delete(self) -> None:
        """Frees the solver at once. Only delete() may be called again."""
        if self._release.alive:
            with self._alone():
                self._release()

    @contextlib.contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._busy.acquire(blocking=False):
            raise RuntimeError("the solver is in another call; interrupt that or wait for it")
        try:
            if not self._release.alive:
                raise RuntimeError("the solver has been deleted")
            yield
        finally:
            self._busy.release()

    def _raise_any_error(self, kind: type[Exception] = RuntimeError) -> None:
        message = self._library.satfolio_error(self._handle)
        if message is not None:
            raise kind(message.decode())

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """Adds a clause. Without no_return it returns False for the empty one, and otherwise True."""
        return self.append_formula([clause], no_return)

    def append_formula(self, formula: Iterable[Iterable[int]], no_return: bool = True) -> bool | None:
        """Adds clauses, such as those of PySAT's CNF. If one is wrong, those before it have been added."""
        if getattr(formula, "atmosts", None):
            raise NotImplementedError("cardinality constraints must be encoded as clauses")
        numbers = array("i")
        has_empty = False
        try:
            for clause in formula:
                literals = _literals(clause)
                has_empty = has_empty or not literals
                literals.append(0)
                numbers.extend(literals)
                if len(numbers) >= _BATCH:
                    batch, numbers = numbers, array("i")
                    self._add(batch)
        finally:
            self._add(numbers)
        return None if no_return else not has_empty

    def _add(self, numbers: array[int]) -> None:
        with self._alone():
            self._library.satfolio_add_all(self._handle, *numbers.buffer_info())
            self._clauses += numbers.count(0)
            self._raise_any_error()

    def solve(self, assumptions: Iterable[int] = ()) -> bool:
        """Decides the clauses so far, with the assumptions true for this call only.

        Ctrl-C stops it with KeyboardInterrupt, and the solver can go on afterwards. If a limit among the
        options stops it, it raises RuntimeError, since None would pass for unsatisfiable.
        """
        status = self._solve(assumptions, limited=False)
        if status is None:
            raise RuntimeError("a limit has stopped the search; solve_limited() returns None for that")
        return status

    def solve_limited(self, assumptions: Iterable[int] = (), expect_interrupt: bool = False) -> bool | None:
        """Like solve(), but returns None once a budget is spent or after interrupt(), expected or not."""
        return self._solve(assumptions, limited=True)

    def _solve(self, assumptions: Iterable[int], limited: bool) -> bool | None:
        assumed = _literals(assumptions)
        with self._alone():
            library, handle = self._library, self._handle
            self._status = None
            if limited and self._interrupted:
                return None
            began = time.perf_counter()
            library.satfolio_set_limits(handle, self._conflicts * limited, self._decisions * limited)
            result = self._search(assumed, limited)
            if self._use_timer:
                self._last_seconds = time.perf_counter() - began
                self._all_seconds += self._last_seconds
            self._raise_any_error()
            if result == _library.SATISFIABLE:
                self._model_length = library.satfolio_variables(handle)
                self._status = True
            elif result == _library.UNSATISFIABLE:
                self._core = [lit for lit in dict.fromkeys(assumed) if library.ipasir_failed(handle, lit)]
                self._status = False
            return self._status

    def _search(self, assumed: array[int], limited: bool) -> int:
        """Waits in short turns, between which Python handles signals."""
        library, handle = self._library, self._handle
        try:
            result: int = library.satfolio_start(handle, *assumed.buffer_info())
            while result == _library.RUNNING:
                if limited and self._interrupted:
                    return int(library.satfolio_stop(handle))
                result = library.satfolio_wait(handle, _POLL_MILLISECONDS)
            return result
        finally:
            library.satfolio_stop(handle)

    def conf_budget(self, budget: int = -1) -> None:
        """Limits the conflicts of each solve_limited(), over all threads. 0 or -1 is no limit."""
        self._conflicts = min(max(budget, 0), 2**63 - 1)

    def dec_budget(self, budget: int = -1) -> None:
        """Like conf_budget(), for decisions."""
        self._decisions = min(max(budget, 0), 2**63 - 1)

    def interrupt(self) -> None:
        """Stops solve_limited(), now and until clear_interrupt()."""
        self._interrupted = True

    def clear_interrupt(self) -> None:
        """Lets solve_limited() search again."""
        self._interrupted = False

    def get_status(self) -> bool | None:
        """Returns the last answer."""
        return self._status

    def get_model(self) -> list[int] | None:
        """Returns a literal for each variable, in order, if the last answer was True."""
        with self._alone():
            if not self._status:
                return None
            model = array("i", [0]) * self._model_length
            self._library.satfolio_model(self._handle, *model.buffer_info())
            return model.tolist()

    def get_core(self) -> list[int] | None:
        """Returns assumptions that cannot hold together, if the last answer was False and rests on any."""
        return list(self._core) if self._status is False and self._core else None

    def enum_models(self, assumptions: Iterable[int] = ()) -> Iterator[list[int]]:
        """Yields every model. As in PySAT, each is then blocked by a clause, which stays."""
        assumed = list(assumptions)
        while self.solve(assumed):
            model = self.get_model() or []
            self.add_clause([-lit for lit in model])
            yield model

    def nof_vars(self) -> int:
        """Returns the highest variable that has been named."""
        with self._alone():
            return int(self._library.satfolio_variables(self._handle))

    def nof_clauses(self) -> int:
        """Returns how many clauses have been added."""
        return self._clauses

    def time(self) -> float:
        """Returns the wall-clock seconds of the last search, with use_timer."""
        return self._last_seconds

    def time_accum(self) -> float:
        """Returns those of all searches."""
        return self._all_seconds
