// `choice` picks what happens. The switch fills in the other fields.
header data_t {
    bit<8> choice; bit<8> ingresses; bit<8> ingress_port; bit<8> egresses;
    bit<8> path; bit<8> instance; bit<8> class; bit<8> carried;
}
#include "frame.p4"

INGRESS {
    apply {
        if (istd.parser_error == error.PacketTooShort) {
            send_to_port(ostd, (PortId_t) 9);
            return;
        }
        data.ingresses = data.ingresses + 1;
        data.ingress_port = (bit<8>) (PortIdUint_t) istd.ingress_port;
        if (data.choice == 1) { return; }
        send_to_port(ostd, (PortId_t) 1);
        if (istd.packet_path != PSA_PacketPath_t.NORMAL) { return; }
        ostd.class_of_service = (ClassOfService_t) 3;
        ostd.clone_session_id = (CloneSessionId_t) 5;
        meta.carried = 0x11;
        switch (data.choice) {
            2: { multicast(ostd, (MulticastGroup_t) 7); }
            3: { ostd.clone = true; }
            4: { ostd.clone = true; ostd.resubmit = true; ingress_drop(ostd); }
            5: { ostd.resubmit = true; multicast(ostd, (MulticastGroup_t) 7); }
            6: { send_to_port(ostd, PSA_PORT_RECIRCULATE); }
            10: { ostd.clone = true; ostd.clone_session_id = PSA_CLONE_SESSION_TO_CPU; }
            7: { multicast(ostd, (MulticastGroup_t) 8); }
        }
    }
}

EGRESS {
    apply {
        if (istd.parser_error != error.NoError) { return; }
        data.egresses = data.egresses + 1;
        switch (istd.packet_path) {
            PSA_PacketPath_t.NORMAL_UNICAST: { data.path = 1; }
            PSA_PacketPath_t.NORMAL_MULTICAST: { data.path = 2; }
            PSA_PacketPath_t.CLONE_I2E: { data.path = 3; }
            PSA_PacketPath_t.CLONE_E2E: { data.path = 4; }
        }
        data.instance = (bit<8>) (EgressInstanceUint_t) istd.instance;
        data.class = (ClassOfServiceUint_t) istd.class_of_service;
        data.carried = meta.carried;
        if (data.path == 1 && (data.choice == 8 || data.choice == 9)) {
            ostd.clone = data.choice == 9;
            ostd.clone_session_id = (CloneSessionId_t) 5;
            egress_drop(ostd);
        }
    }
}

MAIN;
