// Loads a module and calls its exports. src/host.rs is the other side.

/** @import { Input } from "./input.js" */

import { download } from "./download.js";
import { HcimgError } from "./error.js";

/** @typedef {number | Uint8Array} Value */

/** By an export's status, from 1. */
const ERROR_CODES = /** @type {const} */ (["invalid", "unsupported", "limit", "usage"]);
/** So many documents can be paged through by turns, each keeping its place. */
const MAX_IDLE_INSTANCES = 4;
/** An instance's memory never shrinks, so one that a huge page has swollen is let go. */
const MAX_IDLE_BYTES = 2 ** 28;

export const NO_BYTES = new Uint8Array();

/** What an export replied, to be read in order. */
export class Replies {
  #values;
  #at = 0;

  /** @param {Value[]} values */
  constructor(values) {
    this.#values = values;
  }

  get isEmpty() {
    return this.#at === this.#values.length;
  }

  number() {
    return /** @type {number} */ (this.#values[this.#at++]);
  }

  bytes() {
    return /** @type {Uint8Array<ArrayBuffer>} */ (this.#values[this.#at++]);
  }

  text() {
    return new TextDecoder("utf-8", { ignoreBOM: true }).decode(this.bytes());
  }

  /**
   * @template T
   * @param {() => T} item
   */
  list(item) {
    return Array.from({ length: this.number() }, item);
  }
}

/** One instance of a module, with its own memory and at most one job. */
export class Instance {
  /** Whose job it holds. @type {symbol | undefined} */
  owner;
  #exports;
  #memory;
  #isBroken = false;
  /** @type {Iterator<Value>} */
  #arguments = [].values();
  /** @type {Uint8Array} */
  #argument = NO_BYTES;
  /** @type {Input} */
  #source = NO_BYTES;
  /** @type {Value[]} */
  #replies = [];

  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.#exports = new WebAssembly.Instance(module, { host: this.#imports() }).exports;
    this.#memory = /** @type {WebAssembly.Memory} */ (this.#exports.memory);
  }

  get isWorthKeeping() {
    return !this.#isBroken && this.#memory.buffer.byteLength <= MAX_IDLE_BYTES;
  }

  /**
   * @param {string} name
   * @param {Iterable<Value>} values The arguments, which are taken only as they are needed.
   * @param {Input} source The file that the export reads.
   */
  call(name, values = [], source = NO_BYTES) {
    /** @type {Value[]} */
    const replies = [];
    this.#arguments = values[Symbol.iterator]();
    this.#source = source;
    this.#replies = replies;
    let status;
    try {
      status = /** @type {() => number} */ (this.#exports[name])();
    } catch (cause) {
      // Whatever was thrown, Rust's frames were left without being unwound.
      this.#isBroken = true;
      if (!(cause instanceof WebAssembly.RuntimeError)) throw cause;
      throw new HcimgError("internal", "hcimg ran out of memory, or has a bug", { cause });
    } finally {
      this.#arguments.return?.();
      this.#argument = NO_BYTES;
      this.#source = NO_BYTES;
      this.#replies = [];
    }
    if (status === 0) return new Replies(replies);
    const message = new Replies(replies.slice(-1)).text().replace("--max-pixels", "maxPixels");
    throw new HcimgError(ERROR_CODES[status - 1], message);
  }

  /** @returns {Record<string, (...parameters: number[]) => unknown>} */
  #imports() {
    /** Addresses arrive signed. @type {(address: number, length: number) => Uint8Array} */
    const view = (address, length) =>
      new Uint8Array(this.#memory.buffer, address >>> 0, length >>> 0);
    return {
      take_number: () => {
        const { value } = this.#arguments.next();
        return typeof value === "number" ? value : Number.NaN;
      },
      take_length: () => {
        this.#argument = this.#arguments.next().value;
        return this.#argument.length;
      },
      copy_argument: (to) => view(to, this.#argument.length).set(this.#argument),
      give_number: (number) => this.#replies.push(number),
      give_bytes: (from, length) => this.#replies.push(view(from, length).slice()),
      source_length: () => this.#source.length,
      copy_source: (position, to, most) => {
        const part = this.#source.subarray(position, position + (most >>> 0));
        view(to, part.length).set(part);
        return part.length;
      },
    };
  }
}

/** Lends out instances of one module, and replaces those that come back broken. */
export class Engine {
  #module;
  /** The longest idle is first. @type {Instance[]} */
  #idle = [];

  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.#module = module;
  }

  /**
   * Gives the instance that holds this owner's job, if there still is one, and otherwise any.
   * @param {symbol} [owner]
   */
  borrow(owner) {
    for (const wanted of [owner, undefined]) {
      const at = this.#idle.findIndex((instance) => instance.owner === wanted);
      if (at >= 0) return this.#idle.splice(at, 1)[0];
    }
    const oldest = this.#idle.length === MAX_IDLE_INSTANCES ? this.#idle.shift() : undefined;
    if (oldest) oldest.owner = undefined;
    return oldest ?? new Instance(this.#module);
  }

  /** @param {Instance} instance */
  giveBack(instance) {
    if (instance.isWorthKeeping) this.#idle = [...this.#idle, instance].slice(-MAX_IDLE_INSTANCES);
  }

  /**
   * @template T
   * @param {(instance: Instance) => T} work
   * @param {symbol} [owner]
   */
  use(work, owner) {
    const instance = this.borrow(owner);
    try {
      return work(instance);
    } finally {
      this.giveBack(instance);
    }
  }
}

/**
 * Makes a function that loads a module when it is first called, and tries again after a failure.
 * @param {URL} url
 */
export function onDemand(url) {
  /** @type {Promise<Engine> | undefined} */
  let loading;
  const load = async () => new Engine(await WebAssembly.compile(await download(url)));
  return () => {
    loading ??= load().catch((cause) => {
      loading = undefined;
      throw new HcimgError("internal", `could not load ${url}: ${cause.message}`, { cause });
    });
    return loading;
  };
}
