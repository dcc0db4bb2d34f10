registers:
  pna.host_ports: {2: 1}  # Port 2 leads to the host. All others lead to the network.
