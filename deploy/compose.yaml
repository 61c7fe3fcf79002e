# A server with its dashboard, the bracket's session and workers:
#
#   docker compose -f deploy/compose.yaml up --build --scale worker=4

x-confined: &confined
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  # Workers get a volume of their own, so that a simulator sees only the evaluator's token.
  credentials:
    <<: *confined
    build: &server-image { context: .., target: server }
    entrypoint: [sh, -c]
    command:
      - >-
        pareto credentials /data/credentials --host server &&
        cp /data/credentials/server.crt /data/credentials/evaluator.token /credentials
    healthcheck: { disable: true }
    volumes:
      - data:/data
      - worker-credentials:/credentials

  server:
    <<: *confined
    build: *server-image
    depends_on:
      credentials: { condition: service_completed_successfully }
    ports:
      - 127.0.0.1:7464:7464
      - 127.0.0.1:7465:7465
    volumes:
      - data:/data
    restart: unless-stopped
    stop_grace_period: 30s

  session:
    <<: *confined
    build: *server-image
    depends_on:
      server: { condition: service_healthy }
    entrypoint: [pareto]
    command: [create, /usr/share/paretod/examples/bracket/bracket.toml]
    environment:
      PARETO_SERVER: server:7464
      PARETO_TLS_CA: /data/credentials/server.crt
      PARETO_TOKEN_FILE: /data/credentials/administrator.token
    healthcheck: { disable: true }
    volumes:
      - data:/data:ro

  worker:
    <<: *confined
    build: { context: .., target: worker }
    # Docker's default is noexec, and a scratch folder may hold the script that is run.
    tmpfs: ["/tmp:exec"]
    depends_on:
      session: { condition: service_completed_successfully }
    environment:
      PARETO_SERVER: server:7464
      PARETO_TLS_CA: /credentials/server.crt
      PARETO_TOKEN_FILE: /credentials/evaluator.token
    volumes:
      - worker-credentials:/credentials:ro
      # Results that could not be delivered yet outlive the container here.
      - spool:/home/paretod
    restart: on-failure:3
    stop_grace_period: 30s

volumes:
  data:
  spool:
  worker-credentials:
