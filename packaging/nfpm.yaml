# The Debian package. main.go sets the variables.
name: satfolio
arch: ${ARCH}
version: ${VERSION}
section: science
maintainer: The satfolio project
description: |-
  parallel portfolio SAT solver
  It runs CDCL, local search, lookahead and algebra on one formula, once or as a daemon.
depends: [passwd, procps] # for useradd, and for the units' /bin/kill
umask: 0o022
contents:
  - {src: "${STAGE}/satfolio", dst: /usr/bin/satfolio, expand: true, file_info: {mode: 0755}}
  - {src: "${STAGE}/man/", dst: /usr/share/man/man1/, expand: true}
  - {src: "${STAGE}/completions/satfolio.bash", dst: /usr/share/bash-completion/completions/satfolio, expand: true}
  - {src: "${STAGE}/completions/satfolio.zsh", dst: /usr/share/zsh/vendor-completions/_satfolio, expand: true}
  - {src: "${STAGE}/completions/satfolio.fish", dst: /usr/share/fish/vendor_completions.d/satfolio.fish, expand: true}
  - {src: "${STAGE}/THIRD-PARTY-NOTICES.txt", dst: /usr/share/doc/satfolio/copyright, expand: true}
  - {src: README.md, dst: /usr/share/doc/satfolio/README.md}
  - {src: CHANGELOG.md, dst: /usr/share/doc/satfolio/CHANGELOG.md}
  - {src: docs/, dst: /usr/share/doc/satfolio/docs/}
  - {src: examples/, dst: /usr/share/doc/satfolio/examples/}
  - {src: packaging/satfolio.service, dst: /lib/systemd/system/satfolio.service}
  - {src: packaging/satfolio.yaml, dst: /etc/satfolio/satfolio.yaml, type: config}
  - {src: packaging/satfolio-worker.service, dst: /lib/systemd/system/satfolio-worker.service}
  - {src: packaging/worker.yaml, dst: /etc/satfolio/worker.yaml, type: config}
scripts:
  postinstall: packaging/postinst
  preremove: packaging/prerm
