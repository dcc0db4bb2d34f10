// What a Tofino tells each block, and what it is told. Times are in nanoseconds.

// Tofino 2 has these for both deparsers.
#define _MORE_FOR_DEPARSER \
    bit<1> mirror_io_select;  /* 0 mirrors what the parser got, and 1 what the deparser made. */ \
    bit<13> mirror_hash; \
    bit<3> mirror_ingress_cos; \
    bit<1> mirror_deflect_on_drop; \
    bit<1> mirror_multicast_ctrl; \
    PortId_t mirror_egress_port; \
    QueueId_t mirror_qid; \
    bit<8> mirror_coalesce_length; \
    bit<32> adv_flow_ctl; \
    bit<14> mtu_trunc_len;  /* Unless it is 0, the most bytes, counting a frame check sequence. */ \
    bit<1> mtu_trunc_err_f;

// The ingress parser reads this first, then port metadata or resubmitted data, then the packet.
header ingress_intrinsic_metadata_t {
    bit<1> resubmit_flag;
    @padding bit<1> _pad1;
    bit<2> packet_version;
    @padding bit<3> _pad2;
    PortId_t ingress_port;
    bit<48> ingress_mac_tstamp;
}

struct ingress_intrinsic_metadata_from_parser_t {
    bit<48> global_tstamp;
    bit<32> global_ver;
    bit<16> parser_err;
}

// The port and the two groups count only once they have been assigned.
struct ingress_intrinsic_metadata_for_tm_t {
    PortId_t ucast_egress_port;
    bit<1> bypass_egress;
    bit<1> deflect_on_drop;
    bit<3> ingress_cos;
    QueueId_t qid;
    bit<3> icos_for_copy_to_cpu;
    bit<1> copy_to_cpu;
    bit<2> packet_color;
    bit<1> disable_ucast_cutthru;
    bit<1> enable_mcast_cutthru;
    MulticastGroupId_t mcast_grp_a;
    MulticastGroupId_t mcast_grp_b;
    bit<13> level1_mcast_hash;  // Picks among the alternatives of an ECMP node.
    bit<13> level2_mcast_hash;  // Picks the port of a link group.
    L1ExclusionId_t level1_exclusion_id;
    L2ExclusionId_t level2_exclusion_id;  // Counts for the replicas that have this `rid`.
    bit<16> rid;
}

struct ingress_intrinsic_metadata_for_deparser_t {
    bit<3> drop_ctl;  // Bit 0 stops unicast and multicast, and bit 1 the copy to the CPU.
    DigestType_t digest_type;  // This and the next count only once they have been assigned.
    ResubmitType_t resubmit_type;
    MirrorType_t mirror_type;
#if __TARGET_TOFINO__ == 2
    _MORE_FOR_DEPARSER
    bit<1> pktgen;
    bit<14> pktgen_address;  // In lines of 16 bytes.
    bit<10> pktgen_length;
#endif
}

#if __TARGET_TOFINO__ == 1
#define _QUEUE_TIME(name, pad) @padding bit<14> pad; bit<18> name;
#else
#define _QUEUE_TIME(name, pad) bit<32> name;
#endif

// The egress parser reads this first, and then what a deparser made.
header egress_intrinsic_metadata_t {
    @padding bit<7> _pad0;
    PortId_t egress_port;
    @padding bit<5> _pad1;
    bit<19> enq_qdepth;
    @padding bit<6> _pad2;
    bit<2> enq_congest_stat;
    _QUEUE_TIME(enq_tstamp, _pad3)
    @padding bit<5> _pad4;
    bit<19> deq_qdepth;
    @padding bit<6> _pad5;
    bit<2> deq_congest_stat;
    bit<8> app_pool_congest_stat;
    _QUEUE_TIME(deq_timedelta, _pad6)
    bit<16> egress_rid;
    @padding bit<7> _pad7;
    bit<1> egress_rid_first;
    @padding bit<(8 - QUEUE_ID_WIDTH)> _pad8;
    QueueId_t egress_qid;
    @padding bit<5> _pad9;
    bit<3> egress_cos;
    @padding bit<7> _pad10;
    bit<1> deflection_flag;
    bit<16> pkt_length;  // It counts the frame check sequence.
    _TOFINO2(@padding bit<8> _pad11;)
}

struct egress_intrinsic_metadata_from_parser_t {
    bit<48> global_tstamp;
    bit<32> global_ver;
    bit<16> parser_err;
}

struct egress_intrinsic_metadata_for_deparser_t {
    bit<3> drop_ctl;  // Bit 0 stops the packet, and bit 2 its mirroring.
    MirrorType_t mirror_type;  // It counts only once it has been assigned.
    bit<1> coalesce_flush;
    bit<7> coalesce_length;
    _TOFINO2(_MORE_FOR_DEPARSER)
}

struct egress_intrinsic_metadata_for_output_port_t {
    bit<1> capture_tstamp_on_tx;
    bit<1> update_delay_on_tx;
    @deprecated("newer compilers do not have it") bit<1> force_tx_error;
}

// A generated packet starts with one of these, by what triggered it.
#if __TARGET_TOFINO__ == 1
#define _GENERATED_BY @padding bit<3> _pad1; bit<2> pipe_id; bit<3> app_id;
#else
#define _GENERATED_BY @padding bit<2> _pad1; bit<2> pipe_id; bit<4> app_id;
#endif
#define _NUMBERED @padding bit<8> _pad2; bit<16> batch_id; bit<16> packet_id;

header pktgen_timer_header_t { _GENERATED_BY _NUMBERED }
header pktgen_port_down_header_t {
    _GENERATED_BY
    @padding bit<15> _pad2;
    PortId_t port_num;
    bit<16> packet_id;
}
#if __TARGET_TOFINO__ == 1
header pktgen_recirc_header_t { _GENERATED_BY bit<24> key; bit<16> packet_id; }
#else
// Sixteen bytes from the trigger follow each of these two.
header pktgen_recirc_header_t { _GENERATED_BY _NUMBERED }
header pktgen_deparser_header_t { _GENERATED_BY _NUMBERED }
header pktgen_pfc_header_t { _GENERATED_BY @padding bit<40> _pad2; }

header ghost_intrinsic_metadata_t {
    bit<1> ping_pong;
    bit<18> qlength;
    bit<11> qid;
    bit<2> pipe_id;
}
#endif

header ptp_metadata_t { bit<8> udp_cksum_byte_offset; bit<8> cf_byte_offset; bit<48> updated_cf; }

#undef _GENERATED_BY
#undef _MORE_FOR_DEPARSER
#undef _NUMBERED
#undef _QUEUE_TIME
