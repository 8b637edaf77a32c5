# For S3 storage, build with `--build-arg FEATURES=s3`.
FROM rust:1.95-bookworm AS build
ARG FEATURES=""
WORKDIR /source
COPY . .
# Installing finds the program whatever the package is called.
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    cargo install --locked --path . --features "$FEATURES" --root /built \
    && mv /built/bin/* /built/app

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home --home-dir /data app
COPY --from=build /built/app /usr/local/bin/app
USER 10001
WORKDIR /data
VOLUME /data
ENV APP_ENV=production DATA_DIR=/data LISTEN=0.0.0.0:8080
EXPOSE 8080
HEALTHCHECK CMD ["curl", "--fail", "--silent", "http://127.0.0.1:8080/up/ready"]
ENTRYPOINT ["app"]
