version: "2"
linters:
  default: standard
  enable: [errorlint, gocritic, misspell, modernize, nolintlint, revive, unconvert, unparam, usestdlibvars]
  settings:
    staticcheck:
      dot-import-whitelist: [udprip/internal/testkit]
  exclusions:
    presets: [std-error-handling]
    rules:
      # A test that ignores a failed write or kill fails on what it waits for next.
      - { path: _test\.go, linters: [errcheck] }
      - { path: _test\.go, linters: [revive], text: dot-imports }
issues:
  max-same-issues: 0
