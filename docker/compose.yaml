# A PostgreSQL coordinator and three xpg sites. From the project's root:
#
#   export XPG_PASSWORD=letters-and-digits
#   docker compose -f docker/compose.yaml up -d --build --wait
#   docker compose -f docker/compose.yaml run --rm load examples/shop.xml
#   PGPASSWORD=$XPG_PASSWORD psql -h 127.0.0.1 -p 5440 -U postgres
name: xpg

x-xpg: &xpg
  build:
    context: ..
    dockerfile: docker/Dockerfile

x-site: &site
  <<: *xpg
  restart: unless-stopped
  environment:
    XPG_PASSWORD: ${XPG_PASSWORD:?set XPG_PASSWORD}
  healthcheck:
    test: [CMD-SHELL, 'PGPASSWORD="$$XPG_PASSWORD" xpg query --url postgres://postgres@127.0.0.1/postgres -c "SELECT 1"']
    interval: 5s

services:
  coordinator:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_PASSWORD: ${XPG_PASSWORD:?set XPG_PASSWORD}
      POSTGRES_INITDB_ARGS: --locale=C --encoding=UTF8
    ports: ["127.0.0.1:5440:5432"]
    volumes: [coordinator:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1]
      interval: 5s

  site1:
    <<: *site
    volumes: [site1:/data]
  site2:
    <<: *site
    volumes: [site2:/data]
  site3:
    <<: *site
    volumes: [site3:/data]

  # It runs inside the network, where the sites have the names that the coordinator uses.
  load:
    <<: *xpg
    profiles: [tools]
    depends_on:
      coordinator: {condition: service_healthy}
      site1: {condition: service_healthy}
      site2: {condition: service_healthy}
      site3: {condition: service_healthy}
    environment:
      PGPASSWORD: ${XPG_PASSWORD:?set XPG_PASSWORD}
    working_dir: /files
    volumes: ["${XPG_FILES:-..}:/files:ro"]
    entrypoint:
      - xpg
      - cluster
      - load
      - --coordinator=postgres://postgres@coordinator/postgres
      - --site=postgres://postgres@site1/postgres
      - --site=postgres://postgres@site2/postgres
      - --site=postgres://postgres@site3/postgres

volumes:
  coordinator:
  site1:
  site2:
  site3:
