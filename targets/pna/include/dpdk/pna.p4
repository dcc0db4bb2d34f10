// PNA with the hashes, counter and meter methods and IPsec accelerator of DPDK.
#define _FOR_DPDK
#include <pna.p4>
#undef _FOR_DPDK
