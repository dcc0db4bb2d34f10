multicast_groups:
  1: [1, 2, 3]  # Where unknown and broadcast frames are flooded.

tables:
  pinned:
    - match: {hdr.ethernet.dst: 02:00:00:00:00:fe}  # The gateway, whoever else claims its address.
      action: forward
      arguments: {port: 3}
