// The file that a module reads. It stays on this side, so opening a large one copies nothing.

/** @import { Bytes } from "./api.js" */

import { NO_BYTES } from "./engine.js";
import { asBytes } from "./values.js";

/**
 * `subarray` may give fewer bytes than it is asked for, but none only at the end.
 * @typedef {{ length: number, subarray(start: number, end: number): Uint8Array }} Input
 */

/** Each read from a blob is a round trip to another process. */
const BLOCK_BYTES = 2 ** 20;

/**
 * @param {Bytes} bytes
 * @returns {Promise<Input>}
 */
export async function asInput(bytes) {
  if (!(bytes instanceof Blob)) return asBytes(bytes, "a file");
  // Only a browser's workers have it.
  const Reader = Reflect.get(globalThis, "FileReaderSync");
  if (!Reader) return new Uint8Array(await bytes.arrayBuffer());
  const reader = new Reader();
  let block = NO_BYTES;
  let blockStart = 0;
  return {
    length: bytes.size,
    subarray(start, end) {
      if (start < blockStart || start >= blockStart + block.length) {
        block = new Uint8Array(reader.readAsArrayBuffer(bytes.slice(start, start + BLOCK_BYTES)));
        blockStart = start;
      }
      return block.subarray(start - blockStart, end - blockStart);
    },
  };
}
