# The scaled service. Put POSTGRES_PASSWORD and REDIS_PASSWORD in .env first: see docs/production.md.
name: planner

x-logging: &logging
  driver: json-file
  options:
    max-size: 20m
    max-file: "5"

x-planner: &planner
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  logging: *logging
  # Any other PLANNER_ setting goes in .env too.
  env_file:
    - path: .env
      required: false
  environment:
    PLANNER_DATABASE_URL: postgresql://planner:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/planner
    PLANNER_BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  postgres:
    image: postgres:15
    mem_limit: ${POSTGRES_MEMORY:-1g}
    logging: *logging
    restart: unless-stopped
    environment:
      POSTGRES_USER: planner
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the image's first, temporary server listens only on a socket.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--port", "5432", "--username", "planner"]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    mem_limit: 256m
    logging: *logging
    restart: unless-stopped
    # Nothing is saved: the database holds every job, and workers announce again what Redis forgets.
    command: ["redis-server", "--port", "6379", "--save", "", "--requirepass", "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: ["CMD", "redis-cli", "-e", "-p", "6379", "ping"]
      interval: 5s
      retries: 12

  migrate:
    <<: *planner
    command: ["planner", "db", "upgrade"]
    mem_limit: 1g
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *planner
    command: ["planner", "serve", "--host", "0.0.0.0", "--port", "8000"]
    mem_limit: ${API_MEMORY:-4g}
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz', timeout=5)"]
      interval: 10s
      start_period: 30s

  worker:
    <<: *planner
    command: ["planner", "worker"]
    # Room for four jobs at PLANNER_MAX_MEMORY, so that a job meets its own limit before the container does.
    mem_limit: ${WORKER_MEMORY:-9g}
    healthcheck:
      test: ["CMD", "planner", "worker", "--check"]
      interval: 30s
      timeout: 20s
      start_period: 30s

  scheduler:
    <<: *planner
    command: ["planner", "scheduler"]
    mem_limit: 1g
    healthcheck:
      test: ["CMD", "planner", "scheduler", "--check"]
      interval: 30s
      timeout: 20s
      start_period: 30s

volumes:
  postgres:
