# Build from the top of the checkout. docs/docker.md describes the targets.
ARG GO_IMAGE=golang:1.26.8-bookworm
ARG RUNTIME_IMAGE=scratch
# The same Debian release as GO_IMAGE, since the binary links its NTL.
ARG HELIB_RUNTIME_IMAGE=debian:bookworm-slim

FROM ${GO_IMAGE} AS build
ENV CGO_ENABLED=0
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN go build -ldflags='-s -w' -o /usr/local/bin/pdq ./cmd/pdq
# All that pdq needs of a system: roots for HTTPS, and a place for temporary files.
RUN install -D /usr/local/bin/pdq /rootfs/usr/local/bin/pdq \
 && install -D -m 644 /etc/ssl/certs/ca-certificates.crt /rootfs/etc/ssl/certs/ca-certificates.crt \
 && install -D -m 644 LICENSE /rootfs/usr/share/doc/gopdq/LICENSE \
 && install -d -m 1777 /rootfs/tmp /rootfs/data

FROM ${RUNTIME_IMAGE} AS runtime
COPY --from=build /rootfs/ /
USER 65532:65532
WORKDIR /data
ENTRYPOINT ["/usr/local/bin/pdq"]
CMD ["--help"]

# --build-context helib-prefix=DIR takes the place of this stage. Without it, the
# name would be pulled as an image.
FROM scratch AS helib-prefix
COPY LICENSE /

FROM build AS helib-test
COPY --from=helib-prefix / /opt/helib/
RUN test -f /opt/helib/lib/libhelib.a -a -f /opt/helib/include/helib/helib.h || { \
      echo 'no installed HElib was given' >&2; \
      echo 'hint: add --build-context helib-prefix=DIR, where DIR holds lib/libhelib.a and include/helib' >&2; \
      exit 1; }
RUN apt-get update \
 && apt-get install -y --no-install-recommends g++ libntl-dev libgmp-dev \
 && rm -rf /var/lib/apt/lists/* \
 && ln -s /opt/helib/lib/libhelib.a /usr/local/lib/ \
 && ln -s /opt/helib/include/helib /usr/local/include/
ENV CGO_ENABLED=1
RUN go build -tags helib -ldflags='-s -w' -o /usr/local/bin/pdq ./cmd/pdq
CMD ["go", "test", "-tags", "helib", "./..."]

FROM ${HELIB_RUNTIME_IMAGE} AS helib
RUN apt-get update \
 && apt-get install -y --no-install-recommends libntl44 \
 && rm -rf /var/lib/apt/lists/*
COPY --from=build /rootfs/ /
COPY --from=helib-test /usr/local/bin/pdq /usr/local/bin/pdq
USER 65532:65532
WORKDIR /data
ENTRYPOINT ["/usr/local/bin/pdq"]
CMD ["--help"]

# The last stage is the default.
FROM build AS test
CMD ["go", "test", "./..."]
