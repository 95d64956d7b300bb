"""Loads libsatfolio. Its header satfolio.h documents the functions."""

import ctypes
import functools
from ctypes import POINTER, c_char_p, c_int, c_int32, c_int64, c_size_t, c_void_p
from pathlib import Path

SATISFIABLE = 10
UNSATISFIABLE = 20
RUNNING = -1
MAX_VARIABLE = 2**28 - 1


@functools.lru_cache(maxsize=None)
def load() -> ctypes.CDLL:
    """Loads it when it is first needed, so that a program can still fork before that.

    ctypes lets other Python threads run during each call.
    """
    library = ctypes.CDLL(str(Path(__file__).with_name("libsatfolio.so")))

    def declare(name: str, result: object, *arguments: object) -> None:
        function = getattr(library, name)
        function.restype = result
        function.argtypes = arguments

    declare("satfolio_init", c_void_p, POINTER(c_char_p))
    declare("ipasir_release", None, c_void_p)
    declare("satfolio_error", c_char_p, c_void_p)
    declare("satfolio_add_all", None, c_void_p, c_void_p, c_size_t)
    declare("satfolio_refuted", c_int, c_void_p)
    declare("satfolio_set_limits", None, c_void_p, c_int64, c_int64)
    declare("satfolio_start", c_int, c_void_p, c_void_p, c_size_t)
    declare("satfolio_wait", c_int, c_void_p, c_int)
    declare("satfolio_stop", c_int, c_void_p)
    declare("satfolio_reason", c_char_p, c_void_p)
    declare("satfolio_variables", c_int32, c_void_p)
    declare("satfolio_model", None, c_void_p, c_void_p, c_int32)
    declare("ipasir_failed", c_int, c_void_p, c_int32)
    return library
