// PSA with the DPDK methods of counters and meters, which take a packet length.
#define _FOR_DPDK
#include <psa.p4>
#undef _FOR_DPDK
