# The Debian package of the C library. main.go sets the variables.
name: libsatfolio
arch: ${ARCH}
version: ${VERSION}
section: libs
maintainer: The satfolio project
description: |-
  parallel portfolio SAT solver, as a C library
  It has the IPASIR interface, with its headers and a pkg-config file.
depends: ["libc6 (>= ${GLIBC})"]
umask: 0o022
contents:
  - {src: "${STAGE}/lib/libsatfolio.so", dst: /usr/lib/libsatfolio.so, expand: true, file_info: {mode: 0644}}
  - {src: "${STAGE}/lib/pkgconfig/satfolio.pc", dst: /usr/lib/pkgconfig/satfolio.pc, expand: true}
  - {src: cmd/libsatfolio/include/, dst: /usr/include/satfolio/}
  - {src: "${STAGE}/THIRD-PARTY-NOTICES.txt", dst: /usr/share/doc/libsatfolio/copyright, expand: true}
deb:
  triggers:
    activate_noawait: [ldconfig]
