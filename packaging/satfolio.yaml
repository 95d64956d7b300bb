# The daemon's options; `satfolio config` lists them all. After a change:
#     systemctl reload satfolio
format: 1

# timeout: 1h
# keep: 720h
# listen: 127.0.0.1:8080
