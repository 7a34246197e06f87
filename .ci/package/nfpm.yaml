# The .deb. Its variables come from .ci/release.
name: udprip
version: ${VERSION}
arch: ${ARCHITECTURE}
maintainer: ${MAINTAINER}
section: net
priority: optional
description: |
  routing daemon for small networks, and a lab for learning routing
  The program "router" keeps the kernel's routes by Babel, for IPv4 and IPv6,
  or by RIPv2 or measured loss and latency. It also runs UDPRIP and link-state
  routers with a shell, and whole networks of them. Installing it starts nothing.
contents:
  - { src: "${PROGRAM}", dst: /usr/bin/router, expand: true }
  - { src: .ci/package/udprip.service, dst: /usr/lib/systemd/system/udprip.service, file_info: { mode: 0644 } }
  - { src: .ci/package/udprip.toml, dst: /etc/udprip/udprip.toml, type: config, file_info: { mode: 0644 } }
  - { src: "${STAGE}/router.1.gz", dst: /usr/share/man/man1/router.1.gz, expand: true }
  - { src: "${STAGE}/completion.bash", dst: /usr/share/bash-completion/completions/router, expand: true }
  - { src: "${STAGE}/completion.zsh", dst: /usr/share/zsh/vendor-completions/_router, expand: true }
  - { src: "${STAGE}/completion.fish", dst: /usr/share/fish/vendor_completions.d/router.fish, expand: true }
  # The folders are those of the repository, so that the manual's links lead somewhere.
  - { src: README.md, dst: /usr/share/doc/udprip/README.md }
  - { src: docs, dst: /usr/share/doc/udprip/docs }
  - { src: startup-examples/*/*, dst: /usr/share/doc/udprip/startup-examples }
scripts:
  postinstall: .ci/package/postinst
  preremove: .ci/package/prerm
  postremove: .ci/package/postrm
