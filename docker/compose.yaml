# Copy .env.example to .env, fill it in, and run `docker compose up -d --build` in this folder.
# Profiles: `--profile mail` adds a mail catcher, and `--profile dask` a Dask cluster.

name: stadf

x-stadf: &stadf
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  cap_drop: [ALL]

x-prefect: &prefect
  PREFECT_API_URL: http://prefect:4200/api
  PREFECT_API_AUTH_STRING: admin:${PREFECT_PASSWORD:?Set PREFECT_PASSWORD in .env}
  DO_NOT_TRACK: "1"
  PREFECT_SERVER_ANALYTICS_ENABLED: "false"
  PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
  PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS: "false"
  PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT: "false"

x-patience: &patience
  interval: 15s
  timeout: 15s
  retries: 5
  start_period: 120s

services:
  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: stadf
      POSTGRES_DB: stadf
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    ports: ["127.0.0.1:5432:5432"]
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      <<: *patience
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, stadf]

  # Its history is kept in a SQLite file of its own. Nothing that stadf needs is in it.
  prefect:
    <<: *stadf
    command: [prefect, server, start, --host, 0.0.0.0, --port, "4200"]
    environment:
      <<: *prefect
      PREFECT_HOME: /data
      PREFECT_SERVER_API_AUTH_STRING: admin:${PREFECT_PASSWORD:?Set PREFECT_PASSWORD in .env}
      PREFECT_SERVER_UI_API_URL: /api
      PREFECT_SERVER_UI_STATIC_DIRECTORY: /data/ui
    ports: ["127.0.0.1:4200:4200"]
    volumes: ["prefect:/data"]
    healthcheck:
      <<: *patience
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:4200/api/health')"]

  scheduler:
    <<: *stadf
    command: [stadf, serve]
    # Hands over every STADF_* setting in .env.
    env_file: .env
    environment:
      <<: *prefect
      STADF_HOME: /data
      STADF_DATABASE_URL: postgresql+psycopg://stadf@postgres:5432/stadf
      # Kept out of the URL, so that it may hold any character.
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
      PREFECT_RUNNER_SERVER_ENABLE: "true"
      PREFECT_RUNNER_SERVER_HOST: 127.0.0.1
      PREFECT_RUNNER_SERVER_PORT: "8080"
    volumes: ["home:/data", "cache:/cache"]
    depends_on:
      postgres: {condition: service_healthy}
      prefect: {condition: service_healthy}
    healthcheck:
      <<: *patience
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8080/health')"]

  # It reads the scheduler's home and settings. To reach it from elsewhere, put it behind TLS: see docs/desk.md.
  desk:
    <<: *stadf
    command: [stadf, desk, --host, 0.0.0.0, --port, "8420"]
    env_file: .env
    environment:
      STADF_HOME: /data
      STADF_DATABASE_URL: postgresql+psycopg://stadf@postgres:5432/stadf
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    ports: ["127.0.0.1:8420:8420"]
    volumes: ["home:/data", "cache:/cache"]
    depends_on:
      postgres: {condition: service_healthy}
    healthcheck:
      <<: *patience
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8420/healthz')"]

  # Dask runs any code it is sent, so none of its ports is published.
  dask:
    <<: *stadf
    profiles: [dask]
    command: [dask, scheduler, --host, 0.0.0.0, --port, "8786", --no-dashboard, --dashboard-address, "127.0.0.1:8787"]
    healthcheck:
      <<: *patience
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8787/health')"]

  dask-worker:
    <<: *stadf
    profiles: [dask]
    command: [dask, worker, "tcp://dask:8786", --no-dashboard, --dashboard-address, "127.0.0.1:8788"]
    environment: *prefect
    volumes: ["cache:/cache"]
    depends_on:
      dask: {condition: service_healthy}
    healthcheck:
      <<: *patience
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8788/health')"]

  mail:
    image: axllent/mailpit:v1.27
    profiles: [mail]
    restart: unless-stopped
    environment:
      MP_DISABLE_VERSION_CHECK: "true"
    ports: ["127.0.0.1:8025:8025"]
    healthcheck:
      <<: *patience
      test: [CMD, /mailpit, readyz]

volumes:
  postgres:
  prefect:
  home:
  # Compiled kernels, which a new container would otherwise compile again.
  cache:
