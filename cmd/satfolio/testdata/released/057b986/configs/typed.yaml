format: 1
threads: 2
timeout: 600
memory: 2GiB
engines:
  - cdcl:mode=stable
  - probsat:share=0.2
seed: 010
deterministic: true
without: [sweep, vivify]
share-volume: 2.5
no-share:
no-pin: true
lenient: true
max-input: 500MB
assume: "1 -2"
json: true
quiet: true
exit-zero: true
listen: 127.0.0.1:8080
max-body: 1MiB
max-queue: 50
keep: 720h
log-format: json
replicas: 3
lease: 1m
attempts: 2
retention: 48h
