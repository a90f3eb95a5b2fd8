// Numbers, sizes and names, in words.

/** Enough for a caption or a note. One field may hold megabytes. */
const MAX_SHOWN_BYTES = 2000;

/** @param {number} value */
export function rounded(value) {
  const digits = value < 10 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 0 };
  return value.toLocaleString("en", digits);
}

/** @param {number} bytes */
export function size(bytes) {
  if (bytes < 1000) return `${bytes} bytes`;
  return bytes < 999_950 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(2)} MB`;
}

/** @param {string} text */
export function sentence(text) {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

/** @param {string} name */
export function stem(name) {
  return name.replace(/(?<=.)\.[^.]*$/, "");
}

/** @param {Uint8Array} bytes */
export function text(bytes) {
  const shown = new TextDecoder().decode(bytes.subarray(0, MAX_SHOWN_BYTES));
  return bytes.length > MAX_SHOWN_BYTES ? `${shown}…` : shown;
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {Date} time */
export function date(time) {
  return time.toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
}
