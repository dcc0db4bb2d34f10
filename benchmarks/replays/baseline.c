// examples/router/router.p4 as someone would write it in C: the yardstick for the engines.
//
//   baseline ENTRIES CAPTURE FOLDER
//
// It prints packets per second from file to file. It reads only what `traffic.py` writes: routes
// from the shortest to the longest, and a little-endian pcap.

#define _POSIX_C_SOURCE 200809L
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define FILE_HEADER_BYTES 24
#define RECORD_HEADER_BYTES 16
#define CHUNK_BYTES (256 * 1024)
#define PORT_COUNT 16
#define MAX_ROUTES (1 << 22)

struct frame {
    uint8_t dst_mac[6], src_mac[6], ether_type[2];
    uint8_t ip_start[8], ttl, protocol, checksum[2], src_ip[4], dst_ip[4];
};

struct next_hop {
    uint8_t mac[6], port;
};

// DIR-24-8 (Gupta, Lin and McKeown, 1998). The first 24 bits of an address find a next hop's
// number, or a negative one: a block of 256 numbers, which the last 8 bits index. Zero is no route.
static int32_t by_24_bits[1 << 24];
static int32_t (*blocks)[256];
static int32_t block_count;
static struct next_hop next_hops[MAX_ROUTES + 1];

static FILE *open_or_stop(const char *path, const char *mode) {
    FILE *file = fopen(path, mode);
    if (!file) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    return file;
}

static void fill(int32_t *numbers, size_t count, int32_t number) {
    while (count--) numbers[count] = number;
}

static void add_route(const uint8_t *prefix, unsigned length, int32_t number) {
    int32_t *first = &by_24_bits[prefix[0] << 16 | prefix[1] << 8 | prefix[2]];
    if (length <= 24) {
        fill(first, (size_t)1 << (24 - length), number);
        return;
    }
    if (*first >= 0) {
        fill(blocks[block_count], 256, *first);
        *first = ~block_count++;
    }
    fill(&blocks[~*first][prefix[3]], (size_t)1 << (32 - length), number);
}

static void read_routes(const char *path) {
    FILE *file = open_or_stop(path, "r");
    blocks = calloc(MAX_ROUTES, sizeof *blocks);
    if (!blocks) abort();
    uint8_t prefix[4];
    unsigned length, port;
    unsigned long long mac;
    for (int32_t number = 1; number <= MAX_ROUTES; number++) {
        const char *form = " table_add routes forward %hhu.%hhu.%hhu.%hhu/%u => %llx %u";
        if (fscanf(file, form, prefix, prefix + 1, prefix + 2, prefix + 3, &length, &mac, &port) < 7)
            break;
        for (int i = 0; i < 6; i++) next_hops[number].mac[i] = (uint8_t)(mac >> (40 - 8 * i));
        next_hops[number].port = (uint8_t)port;
        add_route(prefix, length, number);
    }
    fclose(file);
}

// A ones' complement sum is the same in either byte order.
static uint16_t header_sum(const struct frame *frame) {
    uint32_t words[5];
    memcpy(words, (const uint8_t *)frame + 14, sizeof words);
    uint64_t sum = 0;
    for (int i = 0; i < 5; i++) sum += words[i];
    while (sum >> 16) sum = (sum >> 16) + (uint16_t)sum;
    return (uint16_t)sum;
}

// Returns the next hop, or NULL for a drop.
static const struct next_hop *route(struct frame *frame, size_t size) {
    bool is_ipv4 = size >= sizeof *frame && frame->ether_type[0] == 8 && frame->ether_type[1] == 0;
    if (!is_ipv4 || header_sum(frame) != 0xffff || frame->ttl <= 1) return NULL;
    const uint8_t *to = frame->dst_ip;
    int32_t number = by_24_bits[to[0] << 16 | to[1] << 8 | to[2]];
    if (number < 0) number = blocks[~number][to[3]];
    if (number == 0) return NULL;
    memcpy(frame->src_mac, frame->dst_mac, 6);
    memcpy(frame->dst_mac, next_hops[number].mac, 6);
    frame->ttl--;
    memset(frame->checksum, 0, 2);
    uint16_t checksum = (uint16_t)~header_sum(frame);
    memcpy(frame->checksum, &checksum, 2);
    return &next_hops[number];
}

struct port {
    FILE *file;
    size_t waiting;
    uint8_t bytes[2 * CHUNK_BYTES];
};

static struct port ports[PORT_COUNT];

static void write_waiting(unsigned number, const char *folder, const uint8_t *file_header) {
    struct port *port = &ports[number];
    if (!port->file) {
        char path[FILENAME_MAX];
        snprintf(path, sizeof path, "%s/port%u.pcap", folder, number);
        port->file = open_or_stop(path, "wb");
        setbuf(port->file, NULL);
        fwrite(file_header, FILE_HEADER_BYTES, 1, port->file);
    }
    fwrite(port->bytes, port->waiting, 1, port->file);
    port->waiting = 0;
}

// Returns the number of packets.
static long replay(const char *capture, const char *folder) {
    static uint8_t chunk[CHUNK_BYTES];
    uint8_t file_header[FILE_HEADER_BYTES];
    FILE *file = open_or_stop(capture, "rb");
    setbuf(file, NULL);
    if (!fread(file_header, sizeof file_header, 1, file)) return 0;
    long packets = 0;
    size_t kept = 0, fresh;
    while ((fresh = fread(chunk + kept, 1, sizeof chunk - kept, file))) {
        uint8_t *record = chunk;
        for (kept += fresh; kept >= RECORD_HEADER_BYTES; packets++) {
            uint32_t frame_bytes;
            memcpy(&frame_bytes, record + 8, sizeof frame_bytes);
            size_t record_bytes = RECORD_HEADER_BYTES + frame_bytes;
            if (record_bytes > kept) break;
            struct frame *frame = (struct frame *)(record + RECORD_HEADER_BYTES);
            const struct next_hop *hop = route(frame, frame_bytes);
            if (hop) {
                struct port *port = &ports[hop->port];
                memcpy(port->bytes + port->waiting, record, record_bytes);
                port->waiting += record_bytes;
                if (port->waiting >= CHUNK_BYTES) write_waiting(hop->port, folder, file_header);
            }
            record += record_bytes;
            kept -= record_bytes;
        }
        memmove(chunk, record, kept);
    }
    for (unsigned number = 0; number < PORT_COUNT; number++) {
        if (ports[number].waiting) write_waiting(number, folder, file_header);
        if (ports[number].file) fclose(ports[number].file);
    }
    fclose(file);
    return packets;
}

int main(int argc, char **argv) {
    if (argc != 4) {
        fprintf(stderr, "usage: %s ENTRIES CAPTURE FOLDER\n", argv[0]);
        return EXIT_FAILURE;
    }
    read_routes(argv[1]);
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    long packets = replay(argv[2], argv[3]);
    clock_gettime(CLOCK_MONOTONIC, &end);
    double seconds = (double)(end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec) * 1e-9;
    printf("%.0f packets/s\n", packets / seconds);
    return EXIT_SUCCESS;
}
