// build-viewer.js copies pdf.js into this folder.
export * from "pdfjs-dist";
