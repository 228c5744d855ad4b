# UNTESTED: this file has never been run. It starts the same processes as the systemd units.
# Set SEISLOCI_SECRET_KEY, SEISLOCI_HOSTS and POSTGRES_PASSWORD (letters and digits) in deploy/.env,
# and put nginx.conf in front of port 8000.
name: seisloci

x-seisloci: &seisloci
  build: { context: .., dockerfile: deploy/Dockerfile }
  restart: unless-stopped
  environment:
    SEISLOCI_SECRET_KEY: ${SEISLOCI_SECRET_KEY:?}
    SEISLOCI_HOSTS: ${SEISLOCI_HOSTS:?}
    DATABASE_URL: postgres://seisloci:${POSTGRES_PASSWORD:?}@database/seisloci
    CELERY_BROKER_URL: redis://broker:6379/0
  volumes: ["data:/var/lib/seisloci"]
  depends_on:
    migrate: { condition: service_completed_successfully }
    broker: { condition: service_started }

services:
  database:
    image: postgis/postgis:16-3.4
    restart: unless-stopped
    environment:
      POSTGRES_USER: seisloci
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "seisloci"]
      interval: 5s
      retries: 30
  broker:
    image: redis:7
    restart: unless-stopped
  migrate:
    <<: *seisloci
    command: seisloci migrate
    restart: "no"
    depends_on:
      database: { condition: service_healthy }
  web:
    <<: *seisloci
    ports: ["127.0.0.1:8000:8000"]
  worker:
    <<: *seisloci
    command: seisloci worker
    deploy: { replicas: 2 }
  urgent:
    <<: *seisloci
    command: seisloci worker --urgent

volumes:
  data:
  database:
