version: "2"

run:
  build-tags: [interop]

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    # Data moves one way through the folders; see docs/concepts/architecture.md.
    depguard:
      rules:
        knapsack:
          files: ["**/pkg/knapsack/*.go", "!$test"]
          list-mode: strict
          allow: [$gostd]
        solver:
          files: ["**/pkg/moldable/*.go", "!$test"]
          list-mode: strict
          allow: [$gostd, github.com/moldable-sched/moldable/pkg/knapsack]
        libraries:
          files: ["**/pkg/**", "!$test"]
          deny:
            - {pkg: k8s.io, desc: the libraries know nothing of Kubernetes}
            - {pkg: sigs.k8s.io, desc: the libraries know nothing of Kubernetes}
        api:
          files: ["**/api/**", "!$test"]
          list-mode: strict
          allow: [$gostd, k8s.io/api, k8s.io/apimachinery]
        planner:
          files: ["**/internal/planner/*.go", "!$test"]
          list-mode: strict
          allow: [$gostd, github.com/moldable-sched/moldable/internal/planner/]
        sizing:
          files: ["**/internal/planner/sizing/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/moldable-sched/moldable/pkg
            - github.com/moldable-sched/moldable/internal/planner/dag
            - github.com/moldable-sched/moldable/internal/planner/timeline
            - github.com/moldable-sched/moldable/internal/planner/price
            - github.com/moldable-sched/moldable/internal/planner/placement
            - github.com/moldable-sched/moldable/internal/planner/model
        dag:
          files: ["**/internal/planner/dag/**", "!$test"]
          list-mode: strict
          allow: [$gostd, github.com/moldable-sched/moldable/pkg]
        resize:
          files: ["**/internal/planner/resize/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/moldable-sched/moldable/pkg
            - github.com/moldable-sched/moldable/internal/planner/timeline
            - github.com/moldable-sched/moldable/internal/planner/price
            - github.com/moldable-sched/moldable/internal/planner/placement
            - github.com/moldable-sched/moldable/internal/planner/model
        share-and-preempt:
          files: ["**/internal/planner/share/**", "**/internal/planner/preempt/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/moldable-sched/moldable/internal/planner/resize
            - github.com/moldable-sched/moldable/internal/planner/timeline
            - github.com/moldable-sched/moldable/internal/planner/placement
            - github.com/moldable-sched/moldable/internal/planner/model
        autoscale:
          files: ["**/internal/planner/autoscale/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/moldable-sched/moldable/pkg
            - github.com/moldable-sched/moldable/internal/planner/share
            - github.com/moldable-sched/moldable/internal/planner/resize
            - github.com/moldable-sched/moldable/internal/planner/timeline
            - github.com/moldable-sched/moldable/internal/planner/placement
            - github.com/moldable-sched/moldable/internal/planner/model
        timeline:
          files: ["**/internal/planner/timeline/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/moldable-sched/moldable/pkg
            - github.com/moldable-sched/moldable/internal/planner/price
            - github.com/moldable-sched/moldable/internal/planner/placement
            - github.com/moldable-sched/moldable/internal/planner/model
        price:
          files: ["**/internal/planner/price/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/moldable-sched/moldable/pkg
            - github.com/moldable-sched/moldable/internal/planner/model
        placement:
          files: ["**/internal/planner/placement/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/moldable-sched/moldable/pkg
            - github.com/moldable-sched/moldable/internal/planner/model
        queue:
          files: ["**/internal/planner/queue/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/moldable-sched/moldable/pkg
            - github.com/moldable-sched/moldable/internal/planner/model
            - github.com/google/btree
        model:
          files: ["**/internal/planner/model/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/moldable-sched/moldable/pkg
        pure:
          files: ["**/internal/cluster/**", "**/internal/ledger/**", "!**/internal/ledger/live/**", "**/internal/admission/*.go", "**/internal/admission/offline/**", "**/internal/gang/**", "**/internal/placeholder/**", "**/internal/attempt/**", "**/internal/profile/**", "**/internal/usage/**", "**/internal/dependency/**", "**/internal/array/**", "**/internal/kueue/*.go", "**/internal/jobstatus/**", "!$test"]
          deny:
            - {pkg: k8s.io/client-go, desc: this package is pure and has no client}
            - {pkg: sigs.k8s.io/controller-runtime, desc: this package is pure and has no client}
        ledger:
          files: ["**/internal/ledger/**", "**/internal/extender/**", "!$test"]
          deny:
            - {pkg: github.com/moldable-sched/moldable/internal/planner$, desc: only the scheduler and the plugin decide}
            - {pkg: github.com/moldable-sched/moldable/internal/scheduler, desc: the scheduler reads the ledger}
        scheduler:
          files: ["**/internal/scheduler/**", "!$test"]
          deny:
            - {pkg: k8s.io/client-go, desc: the scheduler never waits for the API server}
            - {pkg: sigs.k8s.io/controller-runtime/pkg/client, desc: the scheduler never waits for the API server}
            - {pkg: github.com/moldable-sched/moldable/internal/informers, desc: the scheduler sees the cluster through the ledger}
        manager:
          files: ["**/controllers/**", "**/internal/cluster/**", "**/internal/ledger/**", "**/internal/scheduler/**", "**/internal/extender/**", "**/internal/previewer/**", "!$test"]
          deny:
            - {pkg: github.com/moldable-sched/moldable/internal/admission/offline, desc: the manager asks the API server}
            - {pkg: github.com/moldable-sched/moldable/internal/plugin, desc: only the plugin uses these}
        controllers:
          files: ["**/internal/**", "**/pkg/**"]
          deny:
            - {pkg: github.com/moldable-sched/moldable/controllers, desc: only the manager imports the controllers}
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/moldable-sched/moldable]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
