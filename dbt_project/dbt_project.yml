name: gustline
profile: gustline
require-dbt-version: ">=1.11.0"

flags:
  send_anonymous_usage_stats: false

models:
  gustline:
    +materialized: view
    +persist_docs: {relation: true, columns: true}
    staging:
      +schema: staging
    intermediate:
      +schema: intermediate
    marts:
      +schema: marts
