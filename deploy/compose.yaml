# In a clone: docker compose -f deploy/compose.yaml up -d
# The token:  docker compose -f deploy/compose.yaml exec agent v4l2-agent --print-link
services:
  agent:
    build: ..
    restart: unless-stopped
    # "8740:8740" opens it to the network.
    ports: ["127.0.0.1:8740:8740"]
    # A replugged camera may come back under another number, so "devices:" would lose it.
    # The rule admits every V4L2 node, and the mount shows each as it appears.
    # A camera module also needs the media nodes, whose number varies: grep media /proc/devices
    device_cgroup_rules: ["c 81:* rw", "c ${MEDIA_MAJOR:-81}:* rw"]
    volumes:
      - /dev:/dev
      - state:/state
    # The host's video group: getent group video
    group_add: ["44"]
    cap_drop: [ALL]
volumes:
  state:
