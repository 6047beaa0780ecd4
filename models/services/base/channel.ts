// A one-way byte stream whose buffer doubles as its log. Sections here and in this folder are those of Sultan,
// "System Support for Service Availability, Remote Healing and Fault Tolerance Using Lazy State Propagation", 2004.

/** `place:content`. The protocols never look inside; the place is the writer's own count, and is there for the checks. */
export type Byte = string;

export interface Channel {
  /** The sequence number of `bytes[0]`. */
  first: number;
  bytes: Byte[];
  /** The sequence number of the next byte to read. */
  read: number;
  /** How many of the next writes repeat old ones, and are swallowed (§2.4.4). */
  discard: number;
  /** How many of the last bytes come from an open nondeterministic interval, and cannot be read yet (§2.4.4). */
  held: number;
}

export type Channels = Record<string, Channel>;

export function byteAt(place: number, content: string): Byte {
  return `${place}:${content}`;
}

export function placeOf(byte: Byte): number {
  return Number.parseInt(byte, 10);
}

export function contentOf(byte: Byte): string {
  return byte.slice(byte.indexOf(':') + 1);
}

export function channel(first = 0, bytes: readonly Byte[] = [], discard = 0): Channel {
  return { first, bytes: [...bytes], read: first, discard, held: 0 };
}

export function endOf({ first, bytes }: Channel): number {
  return first + bytes.length;
}

/** Swallowed bytes count as written, so that a snapshot taken during a replay is placed correctly. */
export function writePosition(stream: Channel): number {
  return endOf(stream) - stream.discard;
}

export function write(stream: Channel, byte: Byte, hold = false): void {
  if (stream.discard > 0) {
    stream.discard--;
    return;
  }
  stream.bytes.push(byte);
  if (hold) stream.held++;
}

export function canRead(stream: Channel): boolean {
  return stream.read < endOf(stream) - stream.held;
}

/** The byte stays in the buffer until it is freed. */
export function read(stream: Channel): Byte {
  return stream.bytes[stream.read++ - stream.first];
}

export function freeBelow(stream: Channel, position: number): void {
  if (position <= stream.first) return;
  stream.bytes.splice(0, position - stream.first);
  stream.first = position;
}

/** As much of `[from, to)` as the buffer has. */
export function between({ first, bytes }: Channel, from: number, to: number): Byte[] {
  return bytes.slice(Math.max(0, from - first), Math.max(0, to - first));
}
