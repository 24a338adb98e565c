# The Python for which constraints.txt is resolved.
FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY planner planner
COPY workers workers
COPY migrations migrations
RUN python -m venv /opt/planner && /opt/planner/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
RUN useradd --create-home --uid 1000 planner && install -d -o planner /data
COPY --from=build /opt/planner /opt/planner
ENV PATH=/opt/planner/bin:$PATH PLANNER_DATA_DIR=/data
USER planner
WORKDIR /home/planner
RUN python -m planner.precompiling
EXPOSE 8000
CMD ["planner", "serve", "--host", "0.0.0.0"]
