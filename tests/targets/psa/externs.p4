header data_t { bit<8> kind; bit<8> index; bit<72> input; bit<32> result; }
#include "frame.p4"

bit<32> number(in PSA_MeterColor_t colour) {
    return colour == PSA_MeterColor_t.GREEN ? 32w1 : colour == PSA_MeterColor_t.YELLOW ? 32w2 : 3;
}

control AddOne(out bit<16> sum) {
    InternetChecksum() internet;
    apply { internet.add(16w1); sum = internet.get_state(); }
}

INGRESS {
    AddOne() add_one;
    Hash<bit<32>>(PSA_HashAlgorithm_t.CRC32) crc32;
    Hash<bit<8>>(PSA_HashAlgorithm_t.CRC16) crc16;
    Hash<bit<16>>(PSA_HashAlgorithm_t.IDENTITY) identity;
    Checksum<bit<16>>(PSA_HashAlgorithm_t.CRC16) running;
    InternetChecksum() internet;
    Register<bit<32>, bit<8>>(4, 0x99) cells;
    Counter<bit<32>, bit<8>>(4, PSA_CounterType_t.PACKETS_AND_BYTES) seen;
    DirectCounter<bit<32>>(PSA_CounterType_t.PACKETS) hits;
    Meter<bit<8>>(4, PSA_MeterType_t.PACKETS) policer;
    DirectMeter(PSA_MeterType_t.PACKETS) direct_policer;
    Random<bit<32>>(6, 6) die;
    Digest<bit<8>>() learn;
    ActionProfile(4) results;
    ActionSelector(PSA_HashAlgorithm_t.IDENTITY, 4, 1) spread;

    action count() { hits.count(); data.result = number(direct_policer.execute()); }
    table rules {
        key = { data.index: exact; }
        actions = { count; NoAction; }
        psa_direct_counter = hits;
        psa_direct_meter = direct_policer;
        psa_idle_timeout = PSA_IdleTimeout_t.NOTIFY_CONTROL;
    }

    action give(bit<32> result) { data.result = result; }
    table shared {
        key = { data.index: exact; }
        actions = { give; }
        psa_implementation = results;
    }
    table hashed {
        key = { data.kind: exact; data.index: selector; }
        actions = { give; }
        psa_implementation = spread;
        psa_empty_group_action = give(0xee);
    }

    apply {
        send_to_port(ostd, (PortId_t) 0);
        switch (data.kind) {
            0x01: { data.result = crc32.get_hash(data.input); }
            0x02: { data.result = (bit<32>) crc16.get_hash(8w0x20, {data.input}, 8w0x10); }
            0x03: {
                running.update(data.input[71:60]);
                running.update({data.input[59:0]});
                data.result = (bit<32>) running.get();
            }
            0x04: {
                internet.add({data.input[71:40], data.input[39:8]});
                data.result = internet.get_state() ++ internet.get();
            }
            0x05: {
                internet.add(16w0x7777);
                internet.clear();
                internet.set_state(0x1234);
                internet.subtract({16w0x0204});
                internet.add({16w0xf000});
                data.result = (bit<32>) internet.get_state();
            }
            0x06: { bit<32> old = cells.read(data.index); cells.write(data.index, data.result);
                    data.result = old; }
            0x07: { seen.count(data.index); }
            0x08: { data.result = number(policer.execute(data.index)); }
            0x09: { data.result = number(policer.execute(data.index, PSA_MeterColor_t.YELLOW)); }
            0x0a: { rules.apply(); }
            0x0b: { data.result = die.read(); }
            0x0c: { shared.apply(); }
            0x0d: { hashed.apply(); }
            0x0e: { learn.pack(data.index); }
            0x11: { data.result = (bit<32>) identity.get_hash({4w1, 8w0x23}); }
            0x12: {
                internet.subtract({data.result[31:16], data.result[15:0]});
                data.result = (bit<32>) internet.get_state();
            }
            0x13: { internet.subtract(data); data.result = (bit<32>) internet.get_state(); }
            0x14: { add_one.apply(data.result[31:16]); add_one.apply(data.result[15:0]); }
            0x15: { data.result = number(policer.execute(data.index, PSA_MeterColor_t.RED)); }
            0x0f: { assert(data.index == 0); }
            0x10: { data.result = (bit<32>) (TimestampUint_t) istd.ingress_timestamp; }
        }
    }
}

EGRESS { apply {} }

MAIN;
