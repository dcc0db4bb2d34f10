// PNA, the Portable NIC Architecture.
#ifndef __PNA_P4__
#define __PNA_P4__

#include <core.p4>
#include <portable/numbers.p4>

_NUMBER_IN_HEADER(pna, PortId, 32, 32)
_NUMBER_IN_HEADER(pna, InterfaceId, 32, 32)
_NUMBER_IN_HEADER(pna, MulticastGroup, 32, 32)
_NUMBER_IN_HEADER(pna, MirrorSessionId, 16, 16)
_NUMBER_IN_HEADER(pna, ClassOfService, 8, 8)
_NUMBER_IN_HEADER(pna, PacketLength, 16, 16)
_NUMBER_IN_HEADER(pna, MulticastInstance, 16, 16)
_NUMBER_IN_HEADER(pna, Timestamp, 64, 64)
_NUMBER_IN_HEADER(pna, FlowId, 32, 32)
_NUMBER_IN_HEADER(pna, ExpireTimeProfileId, 8, 8)
#ifndef _FOR_TC
_NUMBER_IN_HEADER(pna, PassNumber, 3, 8)
#endif
_NUMBER(pna, MirrorSlotId, 8, 8)
_NUMBER(pna, MirrorSlotIdInHeader, 8, 8)
_NUMBER(pna, SecurityAssocId, 32, 64)
_NUMBER(pna, SecurityAssocIdInHeader, 32, 64)

const InterfaceId_t PNA_PORT_CPU = (InterfaceId_t) 0xfffffffd;
const MirrorSessionId_t PNA_MIRROR_SESSION_TO_CPU = (MirrorSessionId_t) 0;

enum PNA_HashAlgorithm_t {
#if defined(_FOR_DPDK) || defined(_FOR_TC)
    IDENTITY, CRC32, CRC32_CUSTOM, CRC16, CRC16_CUSTOM, ONES_COMPLEMENT16,
#endif
#ifdef _FOR_DPDK
    TOEPLITZ,
#endif
    TARGET_DEFAULT
}

#define _ARCH(Name) PNA_##Name
#include <portable/externs.p4>

#ifdef _FOR_DPDK
enum ipsec_status { IPSEC_SUCCESS, IPSEC_ERROR }
extern ipsec_accelerator {
    ipsec_accelerator();
    void set_sa_index<T>(in T sa_index);
    void set_ip_header_offset<T>(in T offset);
    void enable();
    void disable();
    bool from_ipsec(out ipsec_status status);
}
#endif

#ifdef _FOR_TC
#include <pna/version_0_7.p4>
#else
#include <pna/version_0_5.p4>
#endif

#endif
