tables:
  sides:
    - match: {std.ingress_port: 1}
      action: from_inside
      arguments: {port: 2}
    - match: {std.ingress_port: 2}
      action: from_outside
      arguments: {port: 1}

  services:
    - match: {hdr.ipv4.dst: 10.0.1.80, hdr.ipv4.protocol: TCP, hdr.ports.dst_port: 443}
      action: admit
      priority: 20
    - match: {hdr.ipv4.dst: 10.0.1.0/24, hdr.ipv4.protocol: UDP, hdr.ports.dst_port: 5000..5009}
      action: admit
      priority: 10
