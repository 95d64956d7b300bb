# satfolio options. 0 or "" stands for the default.
format: 1

# workers (default: the cores that the affinity mask and cgroup quota allow)
threads: 2

# wall-clock limit, such as 90, 1.5s or 10m (default: none)
timeout: 10m0s

# memory limit, such as 500MB or 4GiB (default: most of what is free)
memory: 2GiB

# a built-in mix: default, classic, random, sat, unsat
preset: default

# only these engines, such as cdcl,walksat:noise=0.4 (see: satfolio engines)
engines: "cdcl:mode=stable,probsat:share=0.2"

# seed of all random choices (default: 0)
seed: 10

# the same model and counts on every run with this seed and number of threads
deterministic: true

# check the proof before answering UNSAT
verify: false

# do not simplify, before or during the search
no-simplify: false

# turn techniques off, such as sweep,vivify (see: satfolio engines)
without: "sweep,vivify"

# engines exchange no clauses
no-share: false

# literals that an engine receives for each clause it learns (default: 4)
share-volume: 2.5

# do not pin workers to cores
no-pin: true

# accept a file with fewer clauses than its header declares
lenient: true

# make every warning an error
strict: false

# limit on the input's unpacked size (default: 32GiB)
max-input: 500MB

# literals that must be true, such as "1 -2"; UNSAT then lists those that failed
assume: "1 -2"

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

# write a DRAT proof to this file
proof: ""

# binary or text (default: binary)
proof-format: binary

# in a cluster, solve each formula on this many workers together (default: 1)
nodes: 0

# leave the model out
no-model: false

# give more detail
verbose: false

# print each result as one JSON object
json: true

# print no c lines, no progress, and only warnings in a log
quiet: true

# exit with 0 on any answer, not 10 or 20
exit-zero: true

# serve health, metrics, the API and the page on this address, such as 127.0.0.1:8080
listen: "127.0.0.1:8080"

# limit on a job submitted over HTTP (default: 256MiB)
max-body: 1MiB

# refuse jobs over HTTP while this many are unfinished (default: 10000)
max-queue: 50

# delete results and finished inputs after this long, such as 720h (default: never)
keep: 720h0m0s

# text or json (default: text)
log-format: json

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
replicas: 3

# a silent worker's job is taken over after this long (default: as it is, or 30s)
lease: 1m0s

# a job is ERROR once this many workers have died on it (default: 5)
attempts: 2

# the broker keeps a finished job for this long (default: 24h)
retention: 48h0m0s
