# Tuned for 1 threads in 1837 trials on 2 formulas, from: --engines dpll
# Nothing beat the start, so this is the start.
format: 1

# The workers that it was tuned for.
threads: 1

# One to a worker; any more take turns, by their shares (see: satfolio engines).
engines:
  - "dpll"
