tables:
  routes:
    - match: {hdr.ipv4.dst: 10.0.2.0/24}
      action: forward
      arguments: {port: 2}

registers:
  threshold: {0: 3}

clone_sessions:
  1: {ports: [64], packet_length: 42}   # Ethernet, IPv4 and UDP.
