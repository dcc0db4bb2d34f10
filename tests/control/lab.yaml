# The same entries as lab.cli.
tables:
  routes:
    default: {action: forward, arguments: {port: 9}}
    entries:
      - match: {hdr.probe.address: 10.0.0.0/8}
        action: forward
        arguments: {port: 1}
      - match: {hdr.probe.address: 10.1.0.0/16}
        action: rewrite
        arguments:
          mac: 10:20:30:40:50:59
          priority: 7
  acl:
    - &marking {match: {address: 10.0.0.0/8}, action: mark, arguments: {result: 1}, priority: 1}
    - {<<: *marking, match: {number: 80..89}, arguments: {result: 2}, priority: 2, timeout: 1.5}
  balance:
    - {match: {address: 1}, member: 1}
    - {match: {address: 2}, group: 0}
  policed:
    - match: {number: 0}
      action: police
      meter: {committed_rate: 0, committed_burst: 1, peak_rate: 0, peak_burst: 2}
profiles:
  paths:
    members:
      0: {action: forward, arguments: {port: 1}}
      1: {action: forward, arguments: {port: 2}}
    groups:
      0: [0, 1]
meters:
  limit:
    1: {committed_rate: 0, committed_burst: 0, peak_rate: 0, peak_burst: 0}
    all: {committed_rate: 7, committed_burst: 1, peak_rate: 7, peak_burst: 2}
registers:
  memory: {2: 42}
  pairs: {3: {first: 1, second: 2}}
value_sets:
  tagged: [0x8100]
multicast_groups:
  1: [1, 2, {port: 3, instance: 5}]
clone_sessions:
  5: [4]
  6: {group: 1}
