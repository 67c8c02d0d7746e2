import { libc } from "./libc.ts";

const getsockopt: (fd: number, level: number, name: number, value: Uint32Array, length: Uint32Array) => number =
  libc.func("int getsockopt(int, int, int, void *, void *)");
const [IPPROTO_TCP, TCP_INFO] = [6, 11];

/** The 32-bit words of `struct tcp_info` in Linux 5.4. They are the same in every ABI, and only ever added to. */
const WORDS = `state options rto ato snd_mss rcv_mss unacked sacked lost retrans fackets last_data_sent last_ack_sent
  last_data_recv last_ack_recv pmtu rcv_ssthresh rtt rttvar snd_ssthresh snd_cwnd advmss reordering rcv_rtt rcv_space
  total_retrans pacing_rate high max_pacing_rate high bytes_acked high bytes_received high segs_out segs_in
  notsent_bytes min_rtt data_segs_in data_segs_out delivery_rate high busy_time high rwnd_limited high sndbuf_limited
  high delivered delivered_ce bytes_sent high bytes_retrans high dsack_dups reord_seen rcv_ooopack snd_wnd`.split(
  /\s+/,
);
const POSITIONS = new Map(WORDS.map((name, index) => [name, index]));
const [words, length] = [new Uint32Array(WORDS.length), new Uint32Array(1)];
const word = (name: string) => words[POSITIONS.get(name) ?? -1] ?? 0;

export interface TcpInfo {
  unsentBytes: number;
  /** Sent, and not yet acknowledged. */
  bytesInFlight: number;
  /** The room that the peer last reported in its receive buffer. */
  windowBytes: number;
  bytesPerMs: number;
  /** The shortest of the last minutes. */
  roundTripMs: number;
}

/** Returns undefined if this is no TCP socket, or the kernel is older than 5.4. It never blocks. */
export function tcpInfo(fd: number): TcpInfo | undefined {
  length[0] = words.byteLength;
  if (getsockopt(fd, IPPROTO_TCP, TCP_INFO, words, length) !== 0 || length[0] !== words.byteLength) return undefined;
  return {
    unsentBytes: word("notsent_bytes"),
    // The difference of the low words is right even when they have wrapped.
    bytesInFlight: Math.max(0, (word("bytes_sent") - word("bytes_retrans") - word("bytes_acked")) | 0),
    windowBytes: word("snd_wnd"),
    bytesPerMs: word("delivery_rate") / 1000,
    roundTripMs: Math.min(word("min_rtt"), word("rtt")) / 1000,
  };
}
