version: "2"

run:
  timeout: 10m

linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - funlen
    - gocognit
    - gocritic
    - misspell # without a locale, so British spellings pass
    - nolintlint
    - revive
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    gocritic:
      enabled-checks: [ruleguard]
      settings:
        ruleguard:
          failOn: all
          rules: "${base-path}/tools/lint-rules/rules.go"
    funlen:
      lines: 100
      statements: 70
    gocognit:
      min-complexity: 35
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: context-as-argument
          arguments:
            - allowTypesBefore: "*testing.T,testing.TB"
        - name: error-naming
        - name: error-return
        - name: exported
          arguments: [disableStutteringCheck]
        - name: increment-decrement
        - name: indent-error-flow
        - name: package-comments
        - name: range
        - name: receiver-naming
        - name: superfluous-else
        - name: var-declaration
    # Imports point one way: wire packages <- csf, bcf, store <- node <- admin <- cli.
    depguard:
      rules:
        wire:
          list-mode: lax
          files:
            - "${base-path}/isup/**"
            - "${base-path}/apm/**"
            - "${base-path}/batase/**"
            - "${base-path}/ipbcp/**"
            - "${base-path}/codec/**"
            - "!$test"
          allow:
            - github.com/bicc-isn/bicc-isn/isup
            - github.com/bicc-isn/bicc-isn/apm
            - github.com/bicc-isn/bicc-isn/batase
            - github.com/bicc-isn/bicc-isn/ipbcp
            - github.com/bicc-isn/bicc-isn/codec
            - github.com/bicc-isn/bicc-isn/internal/net/sdptext
          deny:
            - pkg: github.com/bicc-isn/bicc-isn
              desc: wire packages are libraries and import only each other
        csf:
          files: ["${base-path}/csf/**", "!$test"]
          deny:
            - {pkg: github.com/bicc-isn/bicc-isn/bcf, desc: csf reaches bearers through internal/model/bearer}
            - {pkg: github.com/bicc-isn/bicc-isn/store, desc: the node joins csf and store}
            - {pkg: github.com/bicc-isn/bicc-isn/internal/net/sigtran, desc: csf does no I/O}
            - {pkg: github.com/bicc-isn/bicc-isn/internal/net/sipnet, desc: csf does no I/O}
            - {pkg: net$, desc: csf does no I/O; addresses are net/netip values}
            - {pkg: net/http, desc: csf does no I/O}
            - {pkg: os, desc: csf does no I/O}
            - {pkg: syscall, desc: csf does no I/O}
        bcf:
          files: ["${base-path}/bcf/**", "!$test"]
          deny:
            - {pkg: github.com/bicc-isn/bicc-isn/csf, desc: bcf serves csf through internal/model/bearer}
            - {pkg: github.com/bicc-isn/bicc-isn/store, desc: the node joins bcf and store}
        store:
          files: ["${base-path}/store/**", "!$test"]
          deny:
            - {pkg: github.com/bicc-isn/bicc-isn/csf, desc: the node joins csf and store}
            - {pkg: github.com/bicc-isn/bicc-isn/bcf, desc: the node joins bcf and store}
        leaves:
          files:
            - "${base-path}/internal/model/**"
            - "${base-path}/internal/net/**"
            - "!$test"
          deny:
            - {pkg: github.com/bicc-isn/bicc-isn/csf, desc: this package lies below csf}
            - {pkg: github.com/bicc-isn/bicc-isn/bcf, desc: this package lies below bcf}
            - {pkg: github.com/bicc-isn/bicc-isn/store, desc: this package lies below store}
        below-node:
          files:
            - "${base-path}/csf/**"
            - "${base-path}/bcf/**"
            - "${base-path}/store/**"
            - "${base-path}/internal/model/**"
            - "${base-path}/internal/net/**"
            - "!$test"
          deny:
            - {pkg: github.com/bicc-isn/bicc-isn/internal/node, desc: the node imports this package}
            - {pkg: github.com/bicc-isn/bicc-isn/internal/admin, desc: admin lies above the node}
            - {pkg: github.com/bicc-isn/bicc-isn/internal/cli, desc: cli lies above the node}
        node:
          files: ["${base-path}/internal/node/**", "${base-path}/internal/config/**", "${base-path}/internal/inspect/**", "!$test"]
          deny:
            - {pkg: github.com/bicc-isn/bicc-isn/internal/admin, desc: admin imports the node}
            - {pkg: github.com/bicc-isn/bicc-isn/internal/cli, desc: cli imports the node}
        admin:
          files: ["${base-path}/internal/admin/**", "!$test"]
          deny:
            - {pkg: github.com/bicc-isn/bicc-isn/internal/cli, desc: cli imports admin}
        lab:
          files: ["${base-path}/internal/lab/**", "!$test"]
          deny:
            - {pkg: github.com/bicc-isn/bicc-isn/internal/cli$, desc: cli imports the tools of the lab}
        product:
          files: ["!${base-path}/internal/testing/**", "!${base-path}/tools/**", "!$test"]
          deny:
            - {pkg: github.com/bicc-isn/bicc-isn/internal/testing, desc: only tests use these}
        scenario:
          files: ["${base-path}/internal/lab/scenario/**", "!$test"]
          deny:
            - {pkg: github.com/bicc-isn/bicc-isn/csf, desc: the player judges csf and so shares none of its code}
  exclusions:
    generated: strict
    presets:
      - std-error-handling
    paths:
      - node_modules
    rules:
      # Tables of cases make tests long without making them hard to read.
      - path: _test\.go
        linters: [funlen, gocognit]

formatters:
  enable:
    - gofmt
    - goimports
  exclusions:
    paths:
      - node_modules

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
