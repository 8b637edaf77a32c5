# One machine: Caddy, the app and PostgreSQL. docs/deployment.md says what to put in .env.

services:
  caddy:
    image: caddy:2
    restart: unless-stopped
    ports: ["80:80", "443:443"]
    environment:
      DOMAIN: ${DOMAIN:?set it in .env}
      UPSTREAM: app:8080
    volumes:
      - ./deploy/Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    depends_on: [app]

  app:
    build: .
    restart: unless-stopped
    # Longer than REQUEST_TIMEOUT, so that requests in hand can finish.
    stop_grace_period: 40s
    env_file: .env
    environment:
      APP_URL: https://www.${DOMAIN}
      DATABASE_URL: postgres://postgres:${POSTGRES_PASSWORD}@postgres/app
      # The app publishes no port, so only these containers can reach it.
      TRUSTED_PROXIES: 172.30.80.0/24
    volumes:
      - uploads:/data
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_DB: app
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1]
      interval: 2s
      retries: 30

networks:
  default:
    ipam:
      config:
        - subnet: 172.30.80.0/24

volumes:
  certificates:
  database:
  uploads:
