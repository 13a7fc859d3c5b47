# One image holds both programs. It runs the worker unless told to run the starter.
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION
RUN CGO_ENABLED=0 go build -trimpath -ldflags="-s -w -X github.com/mesosweep/mesosweep/internal/build.version=${VERSION}" \
    -o /image/usr/local/bin/ ./cmd/starter ./cmd/worker
RUN install -D -m 644 /etc/ssl/certs/ca-certificates.crt /image/etc/ssl/certs/ca-certificates.crt \
 && install -D -m 644 LICENSE /image/usr/share/doc/mesosweep/LICENSE \
 && CGO_ENABLED=0 go run -trimpath ./internal/dev/licences ./cmd/... > /image/usr/share/doc/mesosweep/THIRD_PARTY_LICENSES.txt \
 && install -d -m 1777 /image/tmp \
 && echo 'mesosweep:x:65532:65532::/tmp:/sbin/nologin' > /image/etc/passwd

FROM scratch
COPY --from=build /image /
ENV PATH=/usr/local/bin HOME=/tmp
USER 65532:65532
WORKDIR /tmp
CMD ["worker"]
