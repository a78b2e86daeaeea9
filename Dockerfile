ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /src
COPY deploy/install-packages deploy/
RUN deploy/install-packages build
COPY Makefile package.json package-lock.json .npmrc tsconfig.json ./
COPY core core
COPY server server
COPY schema schema
RUN make && strip build/biharmd

FROM ${BASE}
RUN apt-get update \
    && apt-get install -y --no-install-recommends libopenblas0-pthread liblapacke libcholmod3 \
        libumfpack5 libarpack2 libcjson1 libmicrohttpd12 libsqlite3-0 libnettle8 libpng16-16 \
        zlib1g libgmsh4.8 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --system --uid 10001 --create-home --home-dir /var/lib/biharmd biharmd
COPY --from=build /src/build/biharmd /usr/local/bin/
USER 10001
WORKDIR /var/lib/biharmd
ENV BIHARMD_HOST=0.0.0.0 BIHARMD_DB=/var/lib/biharmd/biharmd.db
EXPOSE 8080
ENTRYPOINT ["biharmd"]
CMD ["serve"]
