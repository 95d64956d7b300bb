"""Tests of the installed wheel. pycosat is the reference."""

import copy
import os
import pickle
import random
import re
import signal
import subprocess
import sys
import threading
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import pycosat

from satfolio import Solver


def random_clauses(rng, variables, count, length=3):
    return [[v * rng.choice((1, -1)) for v in rng.sample(range(1, variables + 1), length)] for _ in range(count)]


def hard():
    return Solver(bootstrap_with=random_clauses(random.Random(1), 2000, 12000))


def satisfiable(clauses, assumptions=()):
    return pycosat.solve(clauses + [[lit] for lit in assumptions]) != "UNSAT"


class BesidePycosat(unittest.TestCase):
    def test_answers_models_and_cores(self):
        rng = random.Random(1)
        seen = set()
        for _ in range(60):
            variables = rng.randint(10, 120)
            clauses = []
            with Solver(threads=rng.randint(1, 3)) as solver:
                for _ in range(10):
                    more = random_clauses(rng, variables, variables // 2)
                    clauses += more
                    solver.append_formula(more)
                    assumptions = random_clauses(rng, variables, 1, rng.randint(0, 6))[0]
                    answer = solver.solve(assumptions=assumptions)
                    self.assertEqual(answer, satisfiable(clauses, assumptions))
                    seen.add((answer, solver.get_core() is None))
                    if answer:
                        model = set(solver.get_model())
                        self.assertTrue(model.issuperset(assumptions) and all(model & set(c) for c in clauses))
                    else:
                        core = solver.get_core() or []
                        self.assertIsNone(solver.get_model())
                        self.assertTrue(set(core) <= set(assumptions) and not satisfiable(clauses, core))
        self.assertEqual(seen, {(True, True), (False, True), (False, False)})

    def test_model_counts(self):
        rng = random.Random(2)
        for _ in range(40):
            clauses = random_clauses(rng, 12, rng.randint(20, 55))
            with Solver(name="cadical153", bootstrap_with=clauses) as solver:
                self.assertEqual(sorted(solver.enum_models()), sorted(pycosat.itersolve(clauses)))


class Stopping(unittest.TestCase):
    def test_a_budget_holds_for_solve_limited(self):
        with hard() as solver:
            solver.conf_budget(100)
            self.assertIsNone(solver.solve_limited())
            self.assertFalse(solver.solve_limited([1, -1]))

    def test_another_thread_runs_and_interrupts(self):
        with hard() as solver:
            refusals = []

            def interrupt():
                while not refusals:
                    time.sleep(0.05)
                    try:
                        solver.nof_vars()
                    except RuntimeError as refusal:
                        refusals.append(refusal)
                solver.interrupt()

            threading.Thread(target=interrupt, daemon=True).start()
            self.assertIsNone(solver.solve_limited(expect_interrupt=True))
            self.assertIsNone(solver.solve_limited([1, -1]))
            solver.clear_interrupt()
            self.assertIs(solver.solve_limited([1, -1]), False)

    def test_ctrl_c_interrupts_and_the_solver_goes_on(self):
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with hard() as solver:
            with self.assertRaises(KeyboardInterrupt):
                threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
                solver.solve()
            self.assertFalse(solver.solve([1, -1]))
            self.assertEqual(sorted(solver.get_core()), [-1, 1])

    def test_a_limit_never_passes_for_unsatisfiable(self):
        with Solver(bootstrap_with=random_clauses(random.Random(1), 2000, 12000), timeout="50ms") as solver:
            self.assertRaisesRegex(RuntimeError, "time limit", solver.solve)
        self.assertRaisesRegex(RuntimeError, "memory limit", Solver(bootstrap_with=[[1]], memory="1kB").solve)


class Adding(unittest.TestCase):
    def test_it_says_when_propagation_refutes_the_clauses(self):
        solver = Solver(bootstrap_with=[[-1, 2], [-1, -2, -2]])
        self.assertIs(solver.add_clause([3], no_return=False), True)
        self.assertIs(solver.add_clause([1], no_return=False), False)
        self.assertIs(solver.append_formula([[4]], no_return=False), False)

    def test_refuted_clauses_have_no_model_and_no_earlier_core(self):
        for last in [], [-1]:
            solver = Solver(bootstrap_with=[[1]])
            self.assertEqual((solver.solve([-1]), solver.solve()), (False, True))
            solver.add_clause([1, 2])
            self.assertEqual(solver.get_model(), [1])
            solver.add_clause(last)
            self.assertEqual((solver.get_model(), solver.get_core(), solver.get_status()), (None, None, False))

    def test_a_generator_sees_the_clauses_that_it_has_given(self):
        solver = Solver()
        solver.append_formula([solver.nof_vars() + 1] for _ in range(3))
        self.assertEqual((solver.solve(), solver.get_model()), (True, [1, 2, 3]))

    def test_threads_add_to_one_solver(self):
        solver = Solver()
        variables = range(1, 20001)
        with ThreadPoolExecutor(4) as threads:
            list(threads.map(lambda v: solver.add_clause([v], no_return=False), variables))
        self.assertEqual((solver.solve(), solver.get_model()), (True, list(variables)))


class Mistakes(unittest.TestCase):
    def test_a_wrong_clause_leaves_the_solver_as_it_was(self):
        with Solver() as solver:
            for clause, error in ([1, 0], ValueError), ([2**28], ValueError), ([2**70], ValueError), ("1", TypeError):
                self.assertRaises(error, solver.add_clause, clause)
            solver.add_clause(lit for lit in [-1])
            self.assertEqual((solver.solve(), solver.get_model(), solver.nof_clauses()), (True, [-1], 1))
        self.assertRaisesRegex(RuntimeError, "deleted", solver.solve)

    def test_a_wrong_option_is_named_as_it_was_typed(self):
        self.assertRaisesRegex(ValueError, '"thread"; did you mean "threads"', Solver, thread=2)
        self.assertRaisesRegex(ValueError, "^max_conflicts: .* not a whole number", Solver, max_conflicts="many")
        with mock.patch.dict(os.environ, SATFOLIO_SEED="x"):
            self.assertRaisesRegex(ValueError, "^SATFOLIO_SEED", Solver, seed=None)

    def test_the_keywords_of_pysat_are_taken_or_refused_with_the_cause(self):
        self.assertTrue(Solver("g4", incr=False, with_proof=False, warm_start=True, timeout=None).solve())
        self.assertRaisesRegex(NotImplementedError, "with_proof: .* no proof", Solver, with_proof=True)

    def test_a_formula_is_not_taken_for_a_name(self):
        self.assertRaisesRegex(TypeError, "bootstrap_with", Solver, [[1], [-1]])
        self.assertRaisesRegex(ValueError, "bootstrap_with", Solver, "plan.cnf")

    def test_a_copy_is_refused(self):
        for duplicate in copy.copy, copy.deepcopy, pickle.dumps:
            self.assertRaisesRegex(TypeError, "cannot be copied", duplicate, Solver())

    def test_a_setting_that_asks_another_question_is_refused(self):
        with mock.patch.dict(os.environ, SATFOLIO_ASSUME="-1"):
            self.assertRaisesRegex(ValueError, "SATFOLIO_ASSUME: only the command", Solver)
        self.assertRaisesRegex(ValueError, "verify: only the command", Solver, verify=True)


class Readme(unittest.TestCase):
    def test_its_example_prints_what_it_says(self):
        example = re.search(r"```python\n(.*?)```", (Path(__file__).parents[2] / "README.md").read_text(), re.S)[1]
        printed = subprocess.run([sys.executable, "-c", example], capture_output=True, text=True, check=True).stdout
        self.assertEqual(printed.splitlines(), re.findall(r"print.*# (.*)", example))
