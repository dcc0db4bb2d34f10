// The blocks and functions of PNA 0.7, with what Linux's P4TC adds to them.
enum PNA_Source_t { FROM_HOST, FROM_NET }

struct pna_main_parser_input_metadata_t {
    bool recirculated;
    PortId_t input_port;
}
struct pna_main_input_metadata_t {
    bool recirculated;
    bool recirculate;
    Timestamp_t timestamp;
    ParserError_t parser_error;
    ClassOfService_t class_of_service;
    PortId_t input_port;
}
struct pna_main_output_metadata_t {
    ClassOfService_t class_of_service;
}

extern bool is_host_port(in PortId_t p);
extern bool is_net_port(in PortId_t p);
@pure extern T SelectByDirection<T>(
    in bool is_network_port, in T from_net_value, in T from_host_value);

// Where the packet goes.
extern void drop_packet();
extern void send_to_port(in PortId_t dest_port);
extern void mirror_packet(
    in MirrorSlotId_t mirror_slot_id, in MirrorSessionId_t mirror_session_id);

// Table entries that the data plane adds, and that expire.
typedef bit<1> AddEntryErrorStatus_t;
const AddEntryErrorStatus_t ADD_ENTRY_SUCCESS = 0;
const AddEntryErrorStatus_t ADD_ENTRY_NOT_DONE = 1;

extern AddEntryErrorStatus_t add_entry<T>(
    string action_name, in T action_params, in ExpireTimeProfileId_t expire_time_profile_id);
extern AddEntryErrorStatus_t add_entry_if<T>(
    in bool do_add_entry,
    string action_name, in T action_params, in ExpireTimeProfileId_t expire_time_profile_id);
extern FlowId_t allocate_flow_id();
extern void set_entry_expire_time(in ExpireTimeProfileId_t expire_time_profile_id);
extern void set_entry_expire_time_if(
    in bool condition, in ExpireTimeProfileId_t expire_time_profile_id);
extern void restart_expire_timer();
extern void update_expire_info(
    in bool update_aging_info, in bool update_expire_time,
    in ExpireTimeProfileId_t expire_time_profile_id);

// The kernel's socket buffer.
extern void skb_get_meta();
extern void skb_set_meta();
extern bit<1> skb_get_tc_at_ingress();
extern bit<1> skb_get_from_ingress();
#define _SKB_FIELD(name, width) \
    extern bit<width> skb_get_##name(); \
    extern void skb_set_##name(in bit<width> dummy);
_SKB_FIELD(tstamp, 64)
_SKB_FIELD(mark, 32)
_SKB_FIELD(tc_classid, 16)
_SKB_FIELD(tc_index, 16)
_SKB_FIELD(queue_mapping, 16)
_SKB_FIELD(protocol, 16)
#undef _SKB_FIELD

// How the `tc` command sees a cell of each extern.
struct tc_ControlPath_Counter<W, S> { S index; W pkts; W bytes; }
struct tc_ControlPath_DirectCounter<W> { bit<32> index; W pkts; W bytes; }
struct tc_ControlPath_Meter<S> { S index; bit<64> cir; bit<64> cbs; bit<64> pir; bit<64> pbs; }
struct tc_ControlPath_DirectMeter {
    bit<32> index; bit<64> cir; bit<64> cbs; bit<64> pir; bit<64> pbs;
}
struct tc_ControlPath_Register<T> { bit<32> index; T a_value; }
struct tc_ControlPath_Digest<T> { bit<32> index; T data; }

parser MainParserT<MH, MM>(
    packet_in pkt, out MH main_hdr, inout MM main_user_meta,
    in pna_main_parser_input_metadata_t istd);
control MainControlT<MH, MM>(
    inout MH main_hdr, inout MM main_user_meta,
    in pna_main_input_metadata_t istd, inout pna_main_output_metadata_t ostd);
control MainDeparserT<MH, MM>(
    packet_out pkt, inout MH main_hdr, in MM main_user_meta, in pna_main_output_metadata_t ostd);

package PNA_NIC<MH, MM>(
    MainParserT<MH, MM> main_parser, MainControlT<MH, MM> main_control,
    MainDeparserT<MH, MM> main_deparser);
