# From this directory; the server refuses to start before it has a token:
#   docker compose run --rm biharmd token add NAME
#   docker compose up -d
services:
  biharmd:
    build: ..
    image: biharmd
    container_name: biharmd
    restart: unless-stopped
    ports:
      - "127.0.0.1:8080:8080" # a published port bypasses the host's firewall
    environment: # docs/running.md lists them
      BIHARMD_MEMORY_LIMIT: "2048"
      BIHARMD_TIME_LIMIT: "120"
    volumes:
      - data:/var/lib/biharmd
    mem_limit: 8g # jobs share 80% of it
    memswap_limit: 8g
    # Each of BIHARMD_CONNECTIONS takes a thread and up to two files, also while it closes.
    pids_limit: 10000
    ulimits:
      nofile: 20000
    read_only: true
    tmpfs:
      - /tmp:mode=1777 # for exports; counts as memory
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s # longer than BIHARMD_DRAIN
    logging:
      driver: local # rotates, unlike the default

volumes:
  data:
    name: biharmd
