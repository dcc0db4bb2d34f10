tables:
  routes:
    - match: {hdr.ipv4.dst: 10.0.1.0/24}
      action: forward
      arguments: {mac: 02:00:00:00:00:01, port: 1}
    - match: {hdr.ipv4.dst: 10.0.3.0/24}
      action: forward
      arguments: {mac: 02:00:00:00:00:03, port: 3}
    - match: {hdr.ipv4.dst: 10.0.3.128/25}
      action: forward
      arguments: {mac: 02:00:00:00:00:04, port: 4}
    - match: {hdr.ipv4.dst: 10.0.3.66/32}
      action: drop
