# An example for Prometheus. Make the token with `stadf access add prometheus --read-only | tail -1 > stadf.token`.
rule_files: [alerts.yml]
scrape_configs:
  - job_name: stadf
    scrape_interval: 1m
    authorization:
      credentials_file: stadf.token
    static_configs:
      - targets: ["127.0.0.1:8420"]
