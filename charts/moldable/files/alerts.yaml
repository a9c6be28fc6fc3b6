# Prometheus alert rules. The chart wraps them in a PrometheusRule; the file
# also loads as it is into a plain Prometheus.
groups:
  - name: moldable
    rules:
      - alert: MoldableDown
        expr: absent(moldable_pool_available_cores)
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: No Moldable manager is leading.
          description: Running jobs go on, but none starts. Look at Moldable's pods and their logs.
      - alert: MoldablePoolEmpty
        expr: |
          max by (pool) (moldable_pool_available_cores) == 0
          and on (pool) sum by (pool) (moldable_waiting_jobs{reason!="WaitingForJobs"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Pool {{ $labels.pool }} has waiting jobs and no cores.
          description: Check the pool's nodeSelector, and whether its nodes are ready and schedulable.
      - alert: MoldableQueueStalled
        expr: |
          sum by (pool) (moldable_waiting_jobs{reason!="WaitingForJobs"}) > 0
          and on (pool) max by (pool) (moldable_pool_used_cores) == 0
          and on (pool) max by (pool) (moldable_pool_available_cores) > 0
          unless on (pool) max by (pool) (moldable_pool_used_gpus) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Pool {{ $labels.pool }} is idle while jobs wait.
          description: "`kubectl moldable queue -A` gives each job's reason."
      - alert: MoldableAdmissionUnavailable
        expr: sum by (pool) (moldable_waiting_jobs{reason="AdmissionUnavailable"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The pods of jobs in pool {{ $labels.pool }} cannot be admitted.
          description: A webhook is down or hangs. `kubectl moldable queue -A` shows the jobs, and `why` quotes the error.
      - alert: MoldableGangsStartSlowly
        expr: histogram_quantile(0.9, sum by (pool, le) (rate(moldable_gang_start_seconds_bucket[30m]))) > 120
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: A tenth of the gangs in pool {{ $labels.pool }} take over two minutes to start.
          description: Their cores are idle meanwhile. The usual causes are image pulls and slow admission webhooks.
      - alert: MoldableSolveSlow
        expr: histogram_quantile(0.9, sum by (pool, le) (rate(moldable_solve_seconds_bucket[30m]))) > 5
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: A tenth of the batches in pool {{ $labels.pool }} take over five seconds to plan.
          description: Give the manager more CPU, or raise the pool's epsilon.
      - alert: MoldablePlanFarFromBound
        expr: max by (pool) (moldable_plan_ratio) > 2 and on (pool) sum by (pool) (moldable_waiting_jobs{reason!="WaitingForJobs"}) > 0
        for: 1h
        labels: {severity: info}
        annotations:
          summary: Plans for pool {{ $labels.pool }} are over twice their lower bound.
          description: The ratio includes the wait for earlier jobs, so it is high on a full pool. If cores are idle meanwhile, look at size limits, memory and node shapes.
