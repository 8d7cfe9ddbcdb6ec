models:
  - name: runs
    description: One row a run of a job.
    data_tests:
      - grain: {arguments: {columns: [run_id]}}
    columns:
      - name: run_id
        description: Counts up from 1.
      - name: job
        description: The job, such as forecast, backtest or score.
      - name: mode
        description: "'live' or 'backtest' for forecasts, 'study' for other jobs."
      - name: status
        description: Only a run that succeeded has results.
        data_tests:
          - accepted_values: {arguments: {values: [running, succeeded, failed, interrupted]}}
      - name: started_at
        description: When it began.
      - name: finished_at
        description: When it ended.
      - name: product_version
        description: The version of Gustline that ran it.
      - name: settings
        description: The options and settings that it ran with, as JSON.
      - name: last_load_id
        description: The newest load that it saw.
      - name: message
        description: Why it failed, or that it was pruned.

  - name: run_notes
    description: One row for each warning or error that a run had at one site.
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: level
        description: "'warning' or 'error'."
      - name: message
        description: What happened, and what to do about it.
