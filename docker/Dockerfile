# Build from the project's root: docker build -f docker/Dockerfile -t xpg .
FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN go build -trimpath -o /xpg ./cmd/xpg

FROM debian:bookworm-slim
RUN useradd --system --uid 10001 xpg && install -d -o xpg -g xpg /data
COPY --from=build /xpg /usr/local/bin/xpg
USER xpg
VOLUME /data
EXPOSE 5432
# Listening beyond loopback needs a password: pass XPG_PASSWORD.
ENTRYPOINT ["xpg"]
CMD ["serve", "--data", "/data", "--listen", "0.0.0.0:5432"]
