# For `promtool test rules`. Each case lists all that fires, so an alert that fires wrongly fails too.
rule_files: [../../deploy/prometheus/alerts.yml]
evaluation_interval: 1m

tests:
  - name: a sound server, with callers' mistakes, long searches and a busy queue
    interval: 1m
    input_series:
      - {series: 'up{job="n",instance="a"}', values: 1x30}
      - {series: 'up{job="other",instance="z"}', values: 0x30}
      - {series: 'nines_store_up{job="n",instance="a"}', values: 1x9 0 1x20}
      - {series: 'nines_calls_total{job="n",instance="a",code="OK"}', values: 0+100x30}
      - {series: 'nines_calls_total{job="n",instance="a",code="NOT_FOUND"}', values: 0+100x30}
      - {series: 'nines_calls_total{job="n",instance="a",code="UNAVAILABLE"}', values: 0+5x30}
      - {series: 'nines_calls_total{job="n",instance="a",code="RESOURCE_EXHAUSTED"}', values: 0+5x30}
      - {series: 'nines_calls_total{job="n",instance="a",code="INTERNAL"}', values: 3x30}
      - {series: 'nines_call_seconds_bucket{job="n",call="Reserve",le="1"}', values: 0+80x30}
      - {series: 'nines_call_seconds_bucket{job="n",call="Reserve",le="2.5"}', values: 0+100x30}
      - {series: 'nines_call_seconds_bucket{job="n",call="Reserve",le="+Inf"}', values: 0+100x30}
      - {series: 'nines_jobs{job="n",instance="a",state="queued"}', values: 5x30}
      - {series: 'nines_jobs{job="n",instance="a",state="running"}', values: 1x30}
      - {series: 'nines_log_lines_dropped_total{job="n",instance="a"}', values: 7x30}
      - {series: 'nines_certificate_expiry_timestamp_seconds{job="n",instance="a"}', values: 1300000x30}
      - {series: 'nines_last_reload_successful{job="n",instance="a",files="certificate"}', values: 1x9 0 0 1x20}
      - {series: 'nines_last_reload_successful{job="n",instance="a",files="policy_file"}', values: 1x30}
      - {series: 'nines_principals{job="n",instance="a",state="faulty"}', values: 0x30}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertstate="firing"}[30m])', eval_time: 30m, exp_samples: []}

  - name: one replica loses the store, then both, and then both are gone
    interval: 1m
    input_series:
      - {series: 'up{job="n",instance="a"}', values: 1x19 0x10}
      - {series: 'up{job="n",instance="b"}', values: 1x19 0x10}
      - {series: 'nines_store_up{job="n",instance="a"}', values: 0x19 stale}
      - {series: 'nines_store_up{job="n",instance="b"}', values: 1x9 0x9 stale}
    promql_expr_test:
      - expr: &firing count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 9m
        exp_samples: [{labels: '{alertname="NinesReplicaWithoutStore",instance="a"}', value: 1}]
      - expr: *firing
        eval_time: 12m
        exp_samples: [{labels: '{alertname="NinesStoreDown"}', value: 1}]
      - expr: *firing
        eval_time: 26m
        exp_samples:
          - {labels: '{alertname="NinesNoReplicaUp"}', value: 1}
          - {labels: '{alertname="NinesReplicaDown",instance="a"}', value: 1}
          - {labels: '{alertname="NinesReplicaDown",instance="b"}', value: 1}

  - name: the first internal error of a replica, and a further one
    interval: 1m
    input_series:
      - {series: 'nines_store_up{job="n",instance="a"}', values: 1x50}
      - {series: 'nines_calls_total{job="n",instance="a",code="OK"}', values: 0+100x50}
      - {series: 'nines_calls_total{job="n",instance="a",code="INTERNAL"}', values: _x15 1x24 2x10}
    promql_expr_test:
      - expr: *firing
        eval_time: 16m
        exp_samples: &internal [{labels: '{alertname="NinesInternalErrors",instance="a"}', value: 1}]
      - {expr: *firing, eval_time: 30m, exp_samples: []}
      - {expr: *firing, eval_time: 41m, exp_samples: *internal}

  - name: calls fail, are refused and are slow, jobs wait, and the log is not read
    interval: 1m
    input_series:
      - {series: 'nines_store_up{job="n",instance="a"}', values: 1x30}
      - {series: 'nines_calls_total{job="n",instance="a",code="OK"}', values: 0+80x30}
      - {series: 'nines_calls_total{job="n",instance="a",code="UNAVAILABLE"}', values: 0+10x30}
      - {series: 'nines_calls_total{job="n",instance="a",code="RESOURCE_EXHAUSTED"}', values: 0+10x30}
      - {series: 'nines_call_seconds_bucket{job="n",call="GetReservation",le="1"}', values: 0+97x30}
      - {series: 'nines_call_seconds_bucket{job="n",call="GetReservation",le="2.5"}', values: 0+100x30}
      - {series: 'nines_call_seconds_bucket{job="n",call="GetReservation",le="+Inf"}', values: 0+100x30}
      - {series: 'nines_call_seconds_bucket{job="n",call="Reserve",le="1"}', values: 0+40x30}
      - {series: 'nines_call_seconds_bucket{job="n",call="Reserve",le="2.5"}', values: 0+100x30}
      - {series: 'nines_call_seconds_bucket{job="n",call="Reserve",le="+Inf"}', values: 0+100x30}
      - {series: 'nines_jobs{job="n",instance="a",state="queued"}', values: 5x30}
      - {series: 'nines_jobs{job="n",instance="a",state="running"}', values: 0x30}
      - {series: 'nines_log_lines_dropped_total{job="n",instance="a"}', values: 0+1x30}
    promql_expr_test:
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="NinesCallsFailing"}', value: 1}
          - {labels: '{alertname="NinesOverloaded"}', value: 1}
          - {labels: '{alertname="NinesCallsSlow"}', value: 1}
          - {labels: '{alertname="NinesRoutesSlow"}', value: 1}
          - {labels: '{alertname="NinesJobsStuck"}', value: 1}
          - {labels: '{alertname="NinesLogLinesDropped",instance="a"}', value: 1}
    alert_rule_test:
      - alertname: NinesCallsFailing
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: "n", severity: critical}
            exp_annotations: {summary: 10% of calls fail.}

  - name: certificates run out, and reloads fail
    interval: 1m
    input_series:
      - {series: 'nines_store_up{job="n",instance="a"}', values: 1x30}
      - {series: 'nines_certificate_expiry_timestamp_seconds{job="n",instance="a"}', values: 1000000x30}
      - {series: 'nines_certificate_expiry_timestamp_seconds{job="n",instance="b"}', values: 60x30}
      - {series: 'nines_last_reload_successful{job="n",instance="a",files="certificate"}', values: 0x30}
      - {series: 'nines_last_reload_successful{job="n",instance="b",files="client_ca"}', values: 0x30}
      - {series: 'nines_last_reload_successful{job="n",instance="a",files="policy_file"}', values: 0x30}
      - {series: 'nines_principals{job="n",instance="b",state="faulty"}', values: 1x30}
    promql_expr_test:
      - expr: *firing
        eval_time: 2m
        exp_samples:
          - {labels: '{alertname="NinesCertificateAlmostExpired",instance="b"}', value: 1}
          - {labels: '{alertname="NinesPolicyUnreadable",instance="a"}', value: 1}
      - expr: *firing
        eval_time: 11m
        exp_samples:
          - {labels: '{alertname="NinesCertificateExpiring",instance="a"}', value: 1}
          - {labels: '{alertname="NinesCertificateExpiring",instance="b"}', value: 1}
          - {labels: '{alertname="NinesCertificateAlmostExpired",instance="b"}', value: 1}
          - {labels: '{alertname="NinesCertificateReloadFailing",instance="a"}', value: 1}
          - {labels: '{alertname="NinesCertificateReloadFailing",instance="b"}', value: 1}
          - {labels: '{alertname="NinesPolicyUnreadable",instance="a"}', value: 1}
          - {labels: '{alertname="NinesPrincipalFaulty",instance="b"}', value: 1}
