export { HcimgError } from "./error.js";
export { encode, readImage } from "./pack.js";
export { decode, open, salvage, writePng } from "./unpack.js";
