# Alert rules for Nines; docs/monitoring.md says what to do about each.
# The replicas of one store are taken to be one job of Prometheus, under any name.
groups:
  - name: nines-availability
    rules:
      - alert: NinesNoReplicaUp
        expr: absent(nines_store_up)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No replica of Nines answers a scrape.
      - alert: NinesReplicaDown
        expr: up == 0 and on (job, instance) last_over_time(nines_store_up[1d])
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} answers no scrape."
      - alert: NinesStoreDown
        expr: max by (job) (nines_store_up) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No replica reaches the store.
      - alert: NinesReplicaWithoutStore
        expr: nines_store_up == 0 and on (job) max by (job) (nines_store_up) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot use the store, though others can."

  - name: nines-calls
    rules:
      # A counter appears with its first call, at 1, which increase() does not see. So the second half
      # looks for one that is new on a replica that is not.
      - alert: NinesInternalErrors
        expr: |
          sum by (job, instance) (
            increase(nines_calls_total{code=~"INTERNAL|DATA_LOSS"}[10m]) > 0
            or (nines_calls_total{code=~"INTERNAL|DATA_LOSS"} unless nines_calls_total offset 10m)
              and on (job, instance) nines_store_up offset 10m)
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has met a bug or a damaged store."
      # Not those that are the caller's fault.
      - alert: NinesCallsFailing
        expr: |
          sum by (job) (rate(nines_calls_total{code=~"UNAVAILABLE|DEADLINE_EXCEEDED|INTERNAL|DATA_LOSS"}[5m]))
            / sum by (job) (rate(nines_calls_total[5m])) > 0.05
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value | humanizePercentage }} of calls fail."
      - alert: NinesOverloaded
        expr: |
          sum by (job) (rate(nines_calls_total{code="RESOURCE_EXHAUSTED"}[5m]))
            / sum by (job) (rate(nines_calls_total[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of calls are refused for want of room."
      # These do not search, so their time is that of the queue and the store.
      - alert: NinesCallsSlow
        expr: |
          histogram_quantile(0.99, sum by (job, le) (rate(nines_call_seconds_bucket{
            call=~"GetServerInfo|GetReservation|ConfirmReservation|ReleaseReservation"}[5m]))) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Over 1% of simple calls take more than a second.
      # One hard search may take as long as its caller allows.
      - alert: NinesRoutesSlow
        expr: |
          histogram_quantile(0.5, sum by (job, le) (rate(nines_call_seconds_bucket{
            call=~"ComputeRoute|Reserve"}[5m]))) > 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Most routes and bookings take more than a second.
      - alert: NinesJobsStuck
        expr: |
          max by (job) (nines_jobs{state="queued"}) > 0
            and max by (job) (nines_jobs{state="running"}) == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Jobs are queued, and none is running.
      - alert: NinesLogLinesDropped
        expr: increase(nines_log_lines_dropped_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} drops lines of its log."

  - name: nines-credentials
    rules:
      - alert: NinesCertificateExpiring
        expr: nines_certificate_expiry_timestamp_seconds - time() < 14 * 86400
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The certificate of {{ $labels.instance }} has under 14 days left."
      - alert: NinesCertificateAlmostExpired
        expr: nines_certificate_expiry_timestamp_seconds - time() < 86400
        labels: {severity: critical}
        annotations:
          summary: "The certificate of {{ $labels.instance }} has under a day left, or has expired."
      - alert: NinesCertificateReloadFailing
        expr: nines_last_reload_successful{files=~"certificate|client_ca"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refuses its {{ $labels.files }} files."
      # Soon, since a policy with bad syntax locks everybody out after 15 minutes.
      - alert: NinesPolicyUnreadable
        expr: nines_last_reload_successful{files="policy_file"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot read its access policy."
      - alert: NinesPrincipalFaulty
        expr: nines_principals{state="faulty"} > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has withdrawn the credentials of a faulty principal."
