tables:
  routes:
    - match: {hdr.ipv4.dst: 10.0.1.0/24}
      action: forward
      arguments: {mac: 02:00:00:00:00:01, port: 1}
    - match: {hdr.ipv4.dst: 10.0.2.0/24}
      action: forward
      arguments: {mac: 02:00:00:00:00:02, port: 2}
    - match: {hdr.ipv4.dst: 10.0.3.0/24}
      action: forward
      arguments: {mac: 02:00:00:00:02:02, port: 3}
