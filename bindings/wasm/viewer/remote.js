// Calls into a worker as if it were an object with asynchronous methods.

/** @typedef {Record<string, (...parameters: never[]) => unknown>} Methods */

/** @template {Methods} M */
export class Remote {
  #worker;
  #calls = 0;
  /** @type {Map<number, { resolve(result: unknown): void, reject(error: Error): void }>} */
  #waiting = new Map();
  /** Told of each `reportProgress`. @type {(progress: string) => void} */
  onProgress = () => {};

  /** @param {URL} script */
  constructor(script) {
    // Only a worker made from a blob is bound by the page's Content-Security-Policy.
    const start = new Blob([`import ${JSON.stringify(script)}`], { type: "text/javascript" });
    this.#worker = new Worker(URL.createObjectURL(start), { type: "module" });
    this.#worker.onmessage = ({ data }) => {
      if ("progress" in data) return this.onProgress(data.progress);
      const caller = this.#waiting.get(data.id);
      this.#waiting.delete(data.id);
      if ("error" in data) caller?.reject(new Error(data.error));
      else caller?.resolve(data.result);
    };
    this.#worker.onerror = () => {
      const error = new Error("a part of the viewer could not be loaded");
      for (const caller of this.#waiting.values()) caller.reject(error);
    };
  }

  /**
   * @template {keyof M} Name
   * @param {Name} name
   * @param {Parameters<M[Name]>} parameters
   * @returns {Promise<Awaited<ReturnType<M[Name]>>>}
   */
  call(name, ...parameters) {
    const id = this.#calls++;
    this.#worker.postMessage({ id, name, parameters });
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject }));
  }

  /** Calls that are under way never finish. */
  stop() {
    this.#worker.terminate();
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
