tables:
  senders:
    - match: {hdr.ipv4.src: 127.0.0.0/8}  # Reason 1: no such packet belongs on a wire.
      action: refuse
      arguments: {reason: 1}
    - match: {hdr.ipv4.src: 203.0.113.0/24}  # Reason 2: a network that misbehaves,
      action: refuse
      arguments: {reason: 2}
    - match: {hdr.ipv4.src: 203.0.113.7/32}  # but for one host.
      action: allow
