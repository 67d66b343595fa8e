// The public API. Whatever is exported here keeps working in every later release.

export { expect } from "chai";
export { playHistory } from "./explore/play.js";
export type { HistoryStep } from "./explore/steps.js";
export { endpointLists, endpointsOf, type Address, type Endpoint } from "./ns/address.js";
export { encodeBssgp } from "./ns/bssgp.js";
export type { Cause } from "./ns/causes.js";
export { decode, type Pdu } from "./ns/decode.js";
export { encode, ie } from "./ns/encode.js";
export type { PduType } from "./ns/layouts.js";
export { formatPdu } from "./ns/notation.js";
export { octets } from "./ns/octets.js";
export { tlv } from "./ns/tlv.js";
export type { Link } from "./peer/link.js";
export type { Message } from "./wire/message.js";
export type { Pattern } from "./wire/patterns.js";
export type { Sgsn } from "./peer/sgsn.js";
export { test, type CaseOptions } from "./catalogue/cases.js";
export type { CaseContext, PcuUnderTest } from "./catalogue/context.js";
export { requirement, type Requirement } from "./catalogue/requirements.js";
