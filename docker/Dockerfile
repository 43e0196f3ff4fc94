# Build from the repository's root: docker build -f docker/Dockerfile .
FROM python:3.11-slim AS build
RUN python -m venv /opt/stadf
COPY requirements/image.txt /source/requirements/image.txt
RUN /opt/stadf/bin/pip install --no-cache-dir -r /source/requirements/image.txt
COPY pyproject.toml README.md LICENSE /source/
COPY stadf /source/stadf
COPY flows /source/flows
COPY sql /source/sql
COPY templates /source/templates
RUN /opt/stadf/bin/pip install --no-cache-dir --no-deps /source

FROM python:3.11-slim
RUN useradd --create-home --uid 10001 stadf && install -d -o stadf -g stadf /data /cache
COPY --from=build /opt/stadf /opt/stadf
# The Prefect server and Dask workers do not start through stadf, so telemetry is turned off here too.
ENV PATH=/opt/stadf/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    STADF_HOME=/data \
    STADF_CACHE_DIR=/cache \
    NUMBA_CACHE_DIR=/cache/kernels \
    DO_NOT_TRACK=1 \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY=false \
    PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS=false \
    PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT=false
USER 10001
WORKDIR /data
VOLUME /data
CMD ["stadf", "serve"]
