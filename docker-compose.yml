name: order-desk

x-desk: &desk
  build: .
  environment:
    DATABASE_URL: postgres://desk:desk@postgres:5432/desk
    REDIS_URL: redis://redis:6379
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }
  healthcheck:
    test: ["CMD", "node", "-e", "fetch('http://127.0.0.1:3000/health').then((r) => process.exit(r.ok ? 0 : 1))"]
    interval: 5s
    timeout: 3s
    start_period: 30s

services:
  desk-a:
    <<: *desk
    ports: ["127.0.0.1:3001:3000"]

  desk-b:
    <<: *desk
    ports: ["127.0.0.1:3002:3000"]

  postgres:
    image: postgres:15-alpine
    environment:
      POSTGRES_USER: desk
      POSTGRES_PASSWORD: desk
    volumes: ["orders:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, because the server that runs during the first initialisation has only a socket.
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "desk"]
      interval: 2s
      retries: 30

  redis:
    image: redis:7-alpine
    command: ["redis-server", "--save", ""]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 2s
      retries: 30

volumes:
  orders:
