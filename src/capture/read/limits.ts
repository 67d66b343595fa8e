// Every bound on what the reader accepts or keeps in memory.
import { KIB, MIB } from "../../platform/files/read-text.js";

export const MAX_FILES = 10_000;
/** The largest snap length of tcpdump and Wireshark. */
export const MAX_FRAME_BYTES = 256 * KIB;
export const MAX_BLOCK_BYTES = 16 * MIB;
/** In one section of a pcapng file. */
export const MAX_INTERFACES = 4096;
export const MAX_YEAR = 9999;

export const MAX_TUNNELS = 8;

/** How long after a packet its copy may come, with and without an IP identification. */
export const COPY_WITH_ID_MS = 100;
export const COPY_WITHOUT_ID_MS = 1;

/** Beyond any of these, a datagram's missing fragments count as lost. */
export const FRAGMENT_WAIT_MS = 2000;
export const MAX_FRAGMENTS = 256;
export const MAX_UNFINISHED_DATAGRAMS = 1024;
export const MAX_UNFINISHED_BYTES = 8 * MIB;

/** What may queue behind a datagram whose fragments are still awaited. */
export const MAX_QUEUED_DATAGRAMS = 2048;
export const MAX_QUEUED_BYTES = 4 * MIB;

export const MAX_CACHED_ADDRESSES = 16_384;
export const MAX_KINDS = 64;
