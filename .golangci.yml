version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - gocritic
    - gocyclo
    - misspell
    - revive
    - unconvert
    - unparam
  settings:
    gocyclo:
      min-complexity: 30
    misspell:
      mode: restricted
  exclusions:
    presets:
      - std-error-handling
    rules:
      # The samplers' hooks are deprecated for every caller but the method chooser.
      - path: ^internal/infer/
        linters: [staticcheck]
        text: "SA1019: .* is deprecated: It is a hook for mcl's method chooser"
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable:
    - gofmt
