// Tofino's numbers, enums and error codes.

#if __TARGET_TOFINO__ == 1
#define _TOFINO2(...)
#define QUEUE_ID_WIDTH 5
#define MIRROR_TYPE_WIDTH 3
#define MIRROR_ID_WIDTH 10
const bit<32> PORT_METADATA_SIZE = 64;
#else
#define _TOFINO2(...) __VA_ARGS__  // What only Tofino 2 has.
#define QUEUE_ID_WIDTH 7
#define MIRROR_TYPE_WIDTH 4
#define MIRROR_ID_WIDTH 8
const bit<32> PORT_METADATA_SIZE = 192;  // The last 64 bits are padding.
#endif

#define PORT_ID_WIDTH 9
#define MULTICAST_GROUP_ID_WIDTH 16
#define RESUBMIT_TYPE_WIDTH 3
#define DIGEST_TYPE_WIDTH 3
#define REPLICATION_ID_WIDTH 16
#define L1_EXCLUSION_ID_WIDTH 16
#define L2_EXCLUSION_ID_WIDTH 9

typedef bit<PORT_ID_WIDTH> PortId_t;
typedef bit<MULTICAST_GROUP_ID_WIDTH> MulticastGroupId_t;
typedef bit<QUEUE_ID_WIDTH> QueueId_t;
typedef bit<MIRROR_TYPE_WIDTH> MirrorType_t;
typedef bit<MIRROR_ID_WIDTH> MirrorId_t;
typedef bit<RESUBMIT_TYPE_WIDTH> ResubmitType_t;
typedef bit<DIGEST_TYPE_WIDTH> DigestType_t;
typedef bit<REPLICATION_ID_WIDTH> ReplicationId_t;
typedef bit<L1_EXCLUSION_ID_WIDTH> L1ExclusionId_t;
typedef bit<L2_EXCLUSION_ID_WIDTH> L2ExclusionId_t;
typedef error ParserError_t;
_TOFINO2(typedef MirrorType_t CloneId_t;)

// A port's number is its pipe, and then its place in that pipe.
#define DEVPORT_PIPE_MASK 0x180
#define DEVPORT_PORT_MASK 0x7f
#define DEVPORT_PIPE(port) (port)[8:7]
#define DEVPORT_PORT(port) (port)[6:0]

#define PACK_VERSION(a, b, c) (((a) << 24) + ((b) << 12) + (c))
#define COMPILER_VERSION PACK_VERSION(9, 13, 0)  // That of the interface in these files.

// The bits of `parser_err`. Only the first three errors happen here.
const bit<16> PARSER_ERROR_OK = 0;
const bit<16> PARSER_ERROR_NO_MATCH = 0x1;
const bit<16> PARSER_ERROR_PARTIAL_HDR = 0x2;
const bit<16> PARSER_ERROR_CTR_RANGE = 0x4;
const bit<16> PARSER_ERROR_TIMEOUT_USER = 0x8;
const bit<16> PARSER_ERROR_TIMEOUT_HW = 0x10;
const bit<16> PARSER_ERROR_SRC_EXT = 0x20;
const bit<16> PARSER_ERROR_DST_CONT = 0x40;
const bit<16> PARSER_ERROR_PHV_OWNER = 0x80;
const bit<16> PARSER_ERROR_MULTIWRITE = 0x100;
const bit<16> PARSER_ERROR_ARAM_MBE = 0x400;
const bit<16> PARSER_ERROR_FCS = 0x800;
_TOFINO2(const bit<16> PARSER_ERROR_CSUM_MBE = 0x1000;)
@deprecated("it is now called PARSER_ERROR_NO_MATCH")
const bit<16> PARSER_ERROR_NO_TCAM = 0x1;

error { CounterRange, Timeout, PhvOwner, MultiWrite, IbufOverflow, IbufUnderflow }

match_kind { range, selector, atcam_partition_index _TOFINO2(, dleft_hash) }

enum CounterType_t { PACKETS, BYTES, PACKETS_AND_BYTES }
enum MeterType_t { PACKETS, BYTES }
enum bit<8> MeterColor_t { GREEN = 0, YELLOW = 1, RED = 3 }
enum SelectorMode_t { FAIR, RESILIENT }
enum HashAlgorithm_t { IDENTITY, RANDOM, XOR8, XOR16, XOR32, CRC8, CRC16, CRC32, CRC64, CUSTOM }
enum MathOp_t { MUL, SQR, SQRT, DIV, RSQR, RSQRT }  // x, x², √x, 1/x, 1/x², 1/√x
