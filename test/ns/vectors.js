const IP4 = [{ host: "127.0.0.1", port: 23000, signalling: 1, data: 2 }];
const IP6 = [{ host: "::1", port: 23001, signalling: 3, data: 0 }];
const IP4_HEX = "05 88 7f000001 59d8 01 02";
const IP6_HEX = `06 94 ${"00".repeat(15)}01 59d9 03 00`;

/** Every PDU type and every IE: type, fields, octets. */
export const VECTORS = [
  ["NS-UNITDATA", { control: 1, bvci: 258, sdu: Buffer.from("271e8105", "hex") }, "00 01 0102 271e8105"],
  ["NS-RESET", { cause: "om-intervention", nsvci: 1234, nsei: 101 }, "02 008101 018204d2 04820065"],
  ["NS-RESET-ACK", { nsvci: 1234, nsei: 101 }, "03 018204d2 04820065"],
  ["NS-BLOCK", { cause: "equipment-failure", nsvci: 65535 }, "04 008102 0182ffff"],
  ["NS-BLOCK-ACK", { nsvci: 0 }, "05 01820000"],
  ["NS-UNBLOCK", {}, "06"],
  ["NS-UNBLOCK-ACK", {}, "07"],
  ["NS-STATUS", { cause: "nsvc-blocked", nsvci: 1234 }, "08 008103 018204d2"],
  ["NS-STATUS", { cause: "bvci-unknown", bvci: 9 }, "08 008105 03820009"],
  ["NS-STATUS", { cause: "protocol-error", pdu: Buffer.from("0a", "hex") }, "08 00810b 02810a"],
  ["NS-STATUS", { cause: "ip-test-failed", ip4: IP4 }, `08 008114 ${IP4_HEX}`],
  ["NS-ALIVE", {}, "0a"],
  ["NS-ALIVE-ACK", {}, "0b"],
  ["SNS-ACK", { nsei: 101, transaction: 7 }, "0c 04820065 07"],
  [
    "SNS-ACK",
    { nsei: 101, transaction: 7, cause: "unknown-ip-address", address: "192.0.2.1" },
    "0c 04820065 07 008113 0b01c0000201",
  ],
  ["SNS-ADD", { nsei: 101, transaction: 255, ip6: IP6 }, `0d 04820065 ff ${IP6_HEX}`],
  ["SNS-CHANGEWEIGHT", { nsei: 101, transaction: 0, ip4: IP4 }, `0e 04820065 00 ${IP4_HEX}`],
  ["SNS-CONFIG", { end: true, nsei: 101, ip4: IP4 }, `0f 01 04820065 ${IP4_HEX}`],
  ["SNS-CONFIG-ACK", { nsei: 101, cause: "invalid-weights" }, "10 04820065 008111"],
  ["SNS-DELETE", { nsei: 101, transaction: 1, address: "::1" }, `11 04820065 01 0b02${"00".repeat(15)}01`],
  ["SNS-SIZE", { nsei: 101, reset: true, maxNsvcs: 8, ip4Count: 1, ip6Count: 2 }, "12 04820065 0a01 070008 080001 090002"],
  ["SNS-SIZE-ACK", { nsei: 101 }, "13 04820065"],
];
