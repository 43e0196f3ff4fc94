# Deployments for a team that has a work pool. `stadf serve` needs neither this file nor a pool.
# Set the pool's name and the home folder, as the worker sees it, and run `prefect deploy --all`.
# The worker needs stadf installed, and the secrets in its own environment.
name: stadf

# The flows come from the installed package, so there is no code to fetch.
pull: []

definitions:
  pool: &pool
    name: stadf
  home: &home /srv/stadf

deployments:
  - name: stadf
    entrypoint: stadf.flows.nightly.nightly
    parameters:
      home: *home
    schedules:
      - cron: "20 0 * * *"
        timezone: UTC
    concurrency_limit: 1
    work_pool: *pool
  - name: stadf
    entrypoint: stadf.flows.backfill.backfill
    parameters:
      home: *home
    work_pool: *pool
