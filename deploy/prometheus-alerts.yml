# Alert rules for the agents' /metrics. Name this file under `rule_files` in prometheus.yml, and
# scrape the agents in a job named solderlife. See "Alerts in Prometheus" in docs/fleet.md.
groups:
  - name: solderlife-boards
    rules:
      # The agent's own thresholds decide the urgency, so they are set in one place only.
      - alert: SolderlifeReplaceSoon
        expr: solderlife_urgency == 3
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.channel }} on {{ $labels.instance }} has failed or is near its end."
      - alert: SolderlifePlanReplacement
        expr: >-
          solderlife_urgency == 2
          unless (solderlife_sensor_ok == 0 or solderlife_sensor_drift == 1 or solderlife_stage >= 2)
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.channel }} on {{ $labels.instance }} has reached its warning level."
      - alert: SolderlifeCrackGrowing
        expr: solderlife_stage == 2
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.channel }} on {{ $labels.instance }} shows a crack."

  - name: solderlife-sensors
    rules:
      - alert: SolderlifeSensorFault
        expr: solderlife_sensor_ok == 0 or solderlife_sensor_drift == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Check the sensor of {{ $labels.channel }} on {{ $labels.instance }}."
      # An agent without its broker hears no sensor, and has an alert of its own.
      - alert: SolderlifeChannelSilent
        expr: solderlife_stale == 1 unless on (job, instance) solderlife_agent_connected == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.channel }} on {{ $labels.instance }} gets no readings."

  - name: solderlife-agents
    rules:
      - alert: SolderlifeAgentDown
        expr: up{job="solderlife"} == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The agent on {{ $labels.instance }} does not answer."
      - alert: SolderlifeCannotStore
        expr: solderlife_agent_storage_ok == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The agent on {{ $labels.instance }} cannot write its database. Check the disk."
      - alert: SolderlifeBrokerUnreachable
        expr: solderlife_agent_connected == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The agent on {{ $labels.instance }} cannot reach its broker."
      # The count starts again at 0 with the agent, which `increase` allows for.
      - alert: SolderlifeReadingsLost
        expr: increase(solderlife_agent_dropped_messages[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: "The broker of {{ $labels.instance }} has dropped readings. Enlarge its queue."
      - alert: SolderlifeAgentUnhealthy
        expr: >-
          solderlife_agent_ok == 0 and solderlife_agent_connected == 1
          and solderlife_agent_storage_ok == 1
          unless increase(solderlife_agent_dropped_messages[1h]) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The agent on {{ $labels.instance }} is not healthy. Run solderlife doctor."
