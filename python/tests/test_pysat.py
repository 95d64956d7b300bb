"""The installed wheel beside PySAT, on random sequences of calls. These are skipped without PySAT."""

import importlib.util
import random
import unittest

from satfolio import Solver

if importlib.util.find_spec("pysat"):
    from pysat import solvers


@unittest.skipUnless(importlib.util.find_spec("pysat"), "needs PySAT")
class BesidePySAT(unittest.TestCase):
    def test_random_sequences_of_calls(self):
        for seed in range(3000):
            with self.subTest(seed=seed), solvers.Solver(("m22", "g3")[seed % 2]) as theirs, Solver() as ours:
                self.compare(random.Random(seed), theirs, ours)

    def compare(self, rng, theirs, ours):
        variables = rng.randint(2, 9)
        clauses = []
        searched = False

        def literals(*lengths):
            return [rng.choice((1, -1)) * rng.randint(1, variables) for _ in range(rng.choice(lengths))]

        def both(method, argument, **keywords):
            form = rng.choice((list, tuple, iter))
            return [getattr(solver, method)(form(argument), **keywords) for solver in (theirs, ours)]

        def satisfiable(assumptions=()):
            with solvers.Solver(bootstrap_with=clauses) as judge:
                return judge.solve(assumptions)

        def same_refutation(their_answer, our_answer):
            # A search teaches each its own units, so only before the first must both know the same.
            if not searched:
                self.assertIs(our_answer, their_answer)
            self.assertFalse(our_answer is False and satisfiable())

        for _ in range(rng.randint(1, 25)):
            call = rng.choice(["add_clause"] * 4 + ["append_formula", "solve", "solve_limited"])
            if call == "add_clause":
                clauses.append(literals(0, *[1, 2, 2, 2, 3, 3, 4] * 8))
                same_refutation(*both(call, clauses[-1], no_return=rng.random() < 0.5))
            elif call == "append_formula":
                more = [literals(2, 3) for _ in range(rng.randint(1, 4))]
                clauses += more
                both(call, more)
            else:
                searched = True
                assumptions = literals(0, 1, 2, 4)
                want, got = both(call, assumptions)
                self.assertEqual((got, ours.get_status()), (want, want))
                model, core = ours.get_model(), ours.get_core()
                if want:
                    self.assertEqual((len(model), core), (len(theirs.get_model()), None))
                    self.assertTrue(satisfiable(model + assumptions))
                else:
                    self.assertTrue(model is None and set(core or ()) <= set(assumptions))
                    self.assertFalse(satisfiable(core or ()))
            if not searched:
                self.assertIs(ours.get_status(), theirs.get_status())
            self.assertEqual(ours.nof_vars(), max(0, theirs.nof_vars()))  # PySAT has -1 for none
        assumptions = literals(0, 1)
        self.assertEqual(sorted(ours.enum_models(assumptions)), sorted(theirs.enum_models(assumptions)))
