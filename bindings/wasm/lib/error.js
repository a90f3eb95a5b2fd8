/** @import { ErrorCode } from "./api.js" */

export class HcimgError extends Error {
  /**
   * @param {ErrorCode} code
   * @param {string} message
   * @param {ErrorOptions} [options]
   */
  constructor(code, message, options) {
    super(message, options);
    this.name = "HcimgError";
    this.code = code;
  }
}
