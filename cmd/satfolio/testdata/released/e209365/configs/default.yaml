# satfolio options. 0 or "" stands for the default.
format: 1

# workers (default: the cores that the affinity mask and cgroup quota allow)
threads: 0

# wall-clock limit, such as 90, 1.5s or 10m (default: none)
timeout: 0s

# memory limit, such as 500MB or 4GiB (default: most of what is free)
memory: 0

# limit on the conflicts of all engines together (default: none)
max-conflicts: 0

# limit on their decisions (default: none)
max-decisions: 0

# a built-in mix: default, classic, random, sat, unsat
preset: default

# only these engines, such as cdcl,walksat:noise=0.4 (see: satfolio engines)
engines: ""

# seed of all random choices (default: 0)
seed: 0

# the same model and counts on every run with this seed and number of threads
deterministic: false

# check the proof before answering UNSAT
verify: false

# do not simplify, before or during the search
no-simplify: false

# turn techniques off, such as sweep,vivify (see: satfolio engines)
without: ""

# engines exchange no clauses
no-share: false

# literals that an engine receives for each clause it learns (default: 4)
share-volume: 0

# do not pin workers to cores
no-pin: false

# make every warning an error
strict: false

# limit on the input's unpacked size (default: 32GiB)
max-input: 0

# accept a file with fewer clauses than its header declares
lenient: false

# literals that must be true, such as "1 -2"; UNSAT then lists those that failed
assume: ""

# repair this model: a solver's output, a JSON result or bare literals
start-from: ""

# accept only a model that changes at most this many of its variables
max-changes: none

# find a model that changes as few as possible
min-changes: false

# list this many models, or all
models: 0

# list the models over these variables only, such as "1 2 10-20"
project: ""

# write a proof to this file, compressed by its suffix, or with - to standard output
proof: ""

# binary or text for DRAT, lrat or lrat-text (default: binary)
proof-format: binary

# write the proof as LRAT, for a verified checker
lrat: false

# leave the model out
no-model: false

# in a cluster, solve each formula on this many workers together (default: 1)
nodes: 0

# give more detail
verbose: false

# print each result as one JSON object
json: false

# print no c lines, no progress, and only warnings in a log
quiet: false

# exit with 0 on any answer, not 10 or 20
exit-zero: false

# serve health, metrics, the API and the page on this address, such as 127.0.0.1:8080
listen: ""

# limit on a job submitted over HTTP (default: 256MiB)
max-body: 0

# refuse jobs over HTTP while this many are unfinished (default: 10000)
max-queue: 0

# delete results and finished inputs after this long, such as 720h (default: never)
keep: 0s

# serve a worker's health and metrics on this address, such as 127.0.0.1:8081
worker-listen: ""

# text or json (default: text)
log-format: text

# a NATS credentials file
nats-creds: ""

# a file with an NKey seed
nats-nkey: ""

# the certificate authorities to trust, for TLS
nats-ca: ""

# a client certificate, for TLS
nats-cert: ""

# the client certificate's private key
nats-key: ""

# copies that the broker keeps of the queue and its files (default: as it is, or 1)
replicas: 0

# a silent worker's job is taken over after this long (default: as it is, or 30s)
lease: 0s

# a job is ERROR once this many workers have died on it (default: 5)
attempts: 0

# the broker keeps a finished job for this long (default: 24h)
retention: 0s
