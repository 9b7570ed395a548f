# A cluster on one machine: see docs/cluster.md.
name: gopdq

x-pdq: &pdq
  image: gopdq
  build: { context: .., dockerfile: docker/Dockerfile, target: runtime }
  depends_on: [nats]
  restart: on-failure

services:
  nats:
    image: nats:2
    command: --jetstream --store_dir /data
    volumes: ["nats:/data"]

  publish:
    <<: *pdq
    command: publish people.csv --nats nats://nats:4222 --shards 2 --index name
    volumes: ["../examples:/data:ro"]

  shard1:
    <<: *pdq
    command: worker --nats nats://nats:4222 --shard 1 --memory 2GiB
    deploy: { replicas: 2 }

  shard2:
    <<: *pdq
    command: worker --nats nats://nats:4222 --shard 2 --memory 2GiB
    deploy: { replicas: 2 }

  gateway:
    <<: *pdq
    command: serve --nats nats://nats:4222 --listen :8470 --memory 1GiB
    environment:
      PDQ_TOKEN: ${PDQ_TOKEN:?set it to the token that clients must send}
    deploy: { replicas: 2 }

  nginx:
    image: nginx:stable
    depends_on: [gateway]
    restart: on-failure
    ports: ["127.0.0.1:8470:80"]
    configs: [{ source: nginx, target: /etc/nginx/conf.d/default.conf }]

configs:
  nginx:
    content: |
      server {
          listen 80;
          client_max_body_size 2g;
          location / { proxy_pass http://gateway:8470; }
      }

volumes:
  nats:
