# A worker's options; `satfolio config` lists them all. After a change:
#     systemctl reload satfolio-worker
format: 1

# Changing these two needs a restart.
nats: nats://127.0.0.1:4222
# worker-listen: 127.0.0.1:8081

# timeout: 1h
