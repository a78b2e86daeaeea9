# docs/server.md tells how to run the image.
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /src
COPY deploy/install-packages deploy/
RUN deploy/install-packages build
COPY package.json package-lock.json .npmrc ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error
COPY Makefile tsconfig.json ./
COPY schema schema
COPY core core
COPY server server
RUN make && strip build/biharmd

FROM ${BASE}
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        libopenblas0-pthread liblapacke libcholmod3 libumfpack5 libarpack2 libcjson1 \
        libmicrohttpd12 libsqlite3-0 libnettle8 libpng16-16 zlib1g libgmsh4.8 curl \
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
