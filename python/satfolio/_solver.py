"""The solver, under the method names of PySAT (Ignatiev, Morgado and Marques-Silva, 2018)."""

from __future__ import annotations

import contextlib
import ctypes
import threading
import time
import weakref
from array import array
from typing import Iterable, Iterator, NoReturn

from . import _arguments, _library

# How long a search can keep Ctrl-C or interrupt() waiting.
_POLL_MILLISECONDS = 10

# How many numbers of a formula go to the library at once.
_BATCH = 1 << 16

# Why a search has no answer, by the library's word for it.
_STOPS = {
    b"timeout": "the time limit has stopped the search",
    b"memory": "the memory limit leaves no room for the search",
    b"limit": "the limit on conflicts or decisions has stopped the search",
    b"gave-up": "the engines have given up",
}


class Solver:
    """An incremental SAT solver that uses all cores on a hard query.

    name is that of any of PySAT's solvers, and changes nothing. The other keywords are satfolio's options,
    such as threads=4 or timeout="10s", and override the SATFOLIO_ variables.

    Threads may share it. During a search, any may call interrupt(), and other calls raise RuntimeError.
    """

    def __init__(
        self,
        name: str = "satfolio",
        bootstrap_with: Iterable[Iterable[int]] | None = None,
        use_timer: bool = False,
        **options: object,
    ) -> None:
        _arguments.check_name(name)
        variables = _arguments.variables(options)
        self._library = _library.load()
        self._handle = self._library.satfolio_init((ctypes.c_char_p * (len(variables) + 1))(*variables))
        if not self._handle:
            raise MemoryError
        self._release = weakref.finalize(self, self._library.ipasir_release, self._handle)
        self._release.atexit = False  # another thread may still be solving
        self._lock = threading.RLock()
        self._searching = False
        self._waiting = array("i")  # clauses that the library has not been given
        self._grown = False  # by clauses that the status does not account for
        self._interrupted = False
        self._conflicts = self._decisions = 0
        self._clauses = 0
        self._status: bool | None = None
        self._reason = b""
        self._model_length = 0
        self._core: list[int] = []
        self._use_timer = use_timer
        self._last_seconds = self._all_seconds = 0.0
        try:
            self._raise_any_error()
        except RuntimeError as error:
            raise ValueError(_arguments.in_keywords(str(error), options)) from None
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Solver cannot be copied or pickled; make another, and give it the same clauses")

    def delete(self) -> None:
        """Frees the solver at once. Only delete() may be called again."""
        with self._lock:
            if self._release.alive:
                self._check_idle()
                self._release()

    def _check_idle(self) -> None:
        if self._searching:
            raise RuntimeError("the solver is in a search; interrupt that or wait for it")
        if not self._release.alive:
            raise RuntimeError("the solver has been deleted")

    @contextlib.contextmanager
    def _alone(self) -> Iterator[None]:
        """Takes the solver, with all its clauses in the library."""
        with self._lock:
            self._check_idle()
            self._pass_clauses()
            yield

    def _pass_clauses(self) -> None:
        if self._waiting:
            self._library.satfolio_add_all(self._handle, *self._waiting.buffer_info())
            del self._waiting[:]
            self._raise_any_error()

    def _raise_any_error(self) -> None:
        message = self._library.satfolio_error(self._handle)
        if message is not None:
            raise RuntimeError(message.decode())

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """Adds a clause. Without no_return it returns False if unit propagation, or an earlier search,
        refutes the clauses so far, and otherwise True."""
        return self.append_formula([clause], no_return)

    def append_formula(self, formula: Iterable[Iterable[int]], no_return: bool = True) -> bool | None:
        """Adds clauses, such as those of PySAT's CNF. If one is wrong, those before it have been added."""
        if getattr(formula, "atmosts", None):
            raise NotImplementedError("cardinality constraints must be encoded as clauses")
        for clause in formula:
            literals = _arguments.literals(clause)
            literals.append(0)
            with self._lock:
                self._check_idle()
                self._grown = True
                self._clauses += 1
                self._waiting.extend(literals)
                if len(self._waiting) >= _BATCH:
                    self._pass_clauses()
        return None if no_return else not self._refuted()

    def _refuted(self) -> bool:
        with self._alone():
            refuted = bool(self._library.satfolio_refuted(self._handle))
            self._raise_any_error()
            return refuted

    def solve(self, assumptions: Iterable[int] = ()) -> bool:
        """Decides the clauses so far, with the assumptions true for this call only.

        Ctrl-C stops it with KeyboardInterrupt, and the solver can go on afterwards. If a limit stops it,
        it raises RuntimeError, since None would pass for unsatisfiable.
        """
        status = self._solve(assumptions, limited=False)
        if status is None:
            raise RuntimeError(f"{_STOPS[self._reason]}; solve_limited() returns None for that")
        return status

    def solve_limited(self, assumptions: Iterable[int] = (), expect_interrupt: bool = False) -> bool | None:
        """Like solve(), but returns None once a budget is spent or after interrupt(), expected or not."""
        return self._solve(assumptions, limited=True)

    def _solve(self, assumptions: Iterable[int], limited: bool) -> bool | None:
        assumed = _arguments.literals(assumptions)
        library, handle = self._library, self._handle
        with self._searching_alone():
            self._status, self._core, self._grown = None, [], False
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
            else:
                self._reason = library.satfolio_reason(handle)
            return self._status

    @contextlib.contextmanager
    def _searching_alone(self) -> Iterator[None]:
        """Lets go of the lock, so that other calls are refused and do not wait without end."""
        began = False
        try:
            with self._alone():
                began = self._searching = True
            yield
        finally:
            if began:
                self._searching = False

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
        self._conflicts = _arguments.budget(budget)

    def dec_budget(self, budget: int = -1) -> None:
        """Like conf_budget(), for decisions."""
        self._decisions = _arguments.budget(budget)

    def interrupt(self) -> None:
        """Stops solve_limited(), now and until clear_interrupt()."""
        self._interrupted = True

    def clear_interrupt(self) -> None:
        """Lets solve_limited() search again."""
        self._interrupted = False

    def get_status(self) -> bool | None:
        """Returns the last answer, or False if unit propagation refutes the clauses since."""
        with self._lock:
            if self._grown and self._refuted():
                self._status = False
            self._grown = False
            return self._status

    def get_model(self) -> list[int] | None:
        """Returns a literal for each variable, in order, if the status is True."""
        with self._alone():
            if not self.get_status():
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
