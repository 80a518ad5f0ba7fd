# From the repository's root: docker build -f deploy/Dockerfile -t nines:0.1.0 .
FROM debian:12-slim AS build
WORKDIR /source
COPY . .
RUN deploy/package

FROM debian:12-slim
COPY --from=build /source/build/packages/nines_*.deb /tmp/
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /tmp/nines_*.deb \
 && rm -rf /tmp/nines_*.deb /var/lib/apt/lists/* \
 && install -d -o 10001 -g 10001 /var/lib/nines
USER 10001:10001
WORKDIR /var/lib/nines
VOLUME /var/lib/nines
EXPOSE 7799
ENTRYPOINT ["nines"]
CMD ["serve", "--listen", "0.0.0.0:7799", \
     "--tls-cert", "/etc/nines/tls/tls.crt", "--tls-key", "/etc/nines/tls/tls.key", \
     "--access", "/etc/nines/access/access.json"]
