# docs/server.md tells how to run the image.
# For Debian 13, pass --build-arg BASE=debian:trixie-slim.
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /src
COPY deploy/install-packages deploy/
RUN deploy/install-packages build deb
COPY package.json package-lock.json .npmrc ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error
COPY Makefile tsconfig.json ./
COPY schema schema
COPY core core
COPY server server
COPY deploy/debian/library-packages deploy/debian/
RUN make && strip build/biharmd && deploy/debian/library-packages build/biharmd >build/libraries

FROM ${BASE}
COPY --from=build /src/build/libraries /usr/local/share/biharmd/
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get satisfy -y --no-install-recommends \
        "$(cat /usr/local/share/biharmd/libraries)" curl \
    && apt-get clean && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 biharmd \
    && useradd --uid 10001 --gid 10001 --home-dir /var/lib/biharmd --shell /usr/sbin/nologin biharmd \
    && install -d -o biharmd -g biharmd -m 700 /var/lib/biharmd
COPY deploy/biharmd-health /usr/local/bin/
COPY --from=build /src/build/biharmd /usr/local/bin/
USER 10001:10001
WORKDIR /var/lib/biharmd
# On this address biharmd refuses to start until it has a token or BIHARMD_ALLOW_ANONYMOUS.
ENV BIHARMD_HOST=0.0.0.0 BIHARMD_DB=/var/lib/biharmd/biharmd.db
VOLUME /var/lib/biharmd
EXPOSE 8080
STOPSIGNAL SIGTERM
HEALTHCHECK --interval=30s --timeout=5s --start-period=10s CMD ["biharmd-health"]
ENTRYPOINT ["biharmd"]
CMD ["serve"]
