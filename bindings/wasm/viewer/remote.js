// Calls into a worker as if it were an object with asynchronous methods.

import { startWorker } from "./assets.js";

/** @typedef {Record<string, (...parameters: never[]) => unknown>} Methods */

/** @template {Methods} M */
export class Remote {
  #worker;
  #calls = 0;
  /** @type {Map<number, { resolve(result: unknown): void, reject(error: Error): void }>} */
  #waiting = new Map();
  /** Told of each `reportProgress`. @type {(progress: string) => void} */
  onProgress = () => {};

  /** @param {string} script */
  constructor(script) {
    this.#worker = startWorker(script).then((worker) => {
      worker.onmessage = ({ data }) => this.#receive(data);
      worker.onerror = () => {
        const error = new Error("a part of the viewer could not be loaded");
        for (const caller of this.#waiting.values()) caller.reject(error);
      };
      return worker;
    });
  }

  /** @param {{ id: number, result?: unknown, error?: string, progress?: string }} message */
  #receive({ id, result, error, progress }) {
    if (progress !== undefined) return this.onProgress(progress);
    const caller = this.#waiting.get(id);
    this.#waiting.delete(id);
    if (error === undefined) caller?.resolve(result);
    else caller?.reject(new Error(error));
  }

  /**
   * @template {keyof M} Name
   * @param {Name} name
   * @param {Parameters<M[Name]>} parameters
   * @returns {Promise<Awaited<ReturnType<M[Name]>>>}
   */
  call(name, ...parameters) {
    const id = this.#calls++;
    return new Promise((resolve, reject) => {
      this.#waiting.set(id, { resolve, reject });
      this.#worker.then((worker) => worker.postMessage({ id, name, parameters })).catch(reject);
    });
  }

  /** Calls that are under way never finish. */
  stop() {
    this.#worker.then((worker) => worker.terminate());
    this.onProgress = () => {};
    this.#waiting.clear();
  }
}

/**
 * The worker's side.
 * @param {Methods} methods
 */
export function serve(methods) {
  self.onmessage = async ({ data: { id, name, parameters } }) => {
    try {
      self.postMessage({ id, result: await methods[name](.../** @type {never[]} */ (parameters)) });
    } catch (error) {
      // The page has no limit to raise.
      const message = /** @type {Error} */ (error).message.replace(/; raise it with .*/, "");
      self.postMessage({ id, error: message });
    }
  };
}

/** @param {string} progress */
export function reportProgress(progress) {
  self.postMessage({ progress });
}
