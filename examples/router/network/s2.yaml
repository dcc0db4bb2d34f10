tables:
  routes:
    - match: {hdr.ipv4.dst: 10.0.3.0/24}
      action: forward
      arguments: {mac: 02:00:00:00:00:03, port: 1}
    - match: {hdr.ipv4.dst: 10.0.0.0/16}
      action: forward
      arguments: {mac: 02:00:00:00:01:03, port: 2}
