export { openArchive, repair, restore } from "./archive.js";
export { HcimgError } from "./error.js";
export { encode, pack, readImage, writeImage } from "./pack.js";
export { decode, open, salvage, showTiffField, upright, writePng } from "./unpack.js";
