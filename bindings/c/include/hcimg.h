/* hcimg: lossless compression of black-and-white bitmaps. docs/c.md is the guide.
 *
 * Every pointer must be null or valid. A null one is a usage error, or else gives 0 or null.
 * A result is set to null on failure, and otherwise belongs to the caller, who frees it.
 * Nothing that is passed in is kept after the call. */

#ifndef HCIMG_H
#define HCIMG_H

/* Generated from bindings/c/src: do not edit. */

#include <stddef.h>
#include <stdint.h>

// An .hci seen as the files that were packed into it, which are restored as they are asked for.
typedef struct hcimg_archive hcimg_archive;

// The bytes of a whole file.
typedef struct hcimg_buffer hcimg_buffer;

// A file of any number of pages, which are decoded as they are asked for.
typedef struct hcimg_document hcimg_document;

// A bitmap as it was scanned, with its colours, resolution, orientation and metadata.
//
// Rows run from the top. The leftmost pixel is a byte's highest bit, and a set bit is ink.
typedef struct hcimg_page hcimg_page;

// A file that was packed into an archive, or a run of pages that came from none.
typedef struct hcimg_source hcimg_source;

// A file that is being made in memory, page by page.
typedef struct hcimg_writer hcimg_writer;

// How a call went. Anything but `HCIMG_OK` is a failure, and later releases may add more kinds.
typedef int32_t hcimg_status;

// How hard to work for a small file.
typedef int32_t hcimg_level;

// Not premultiplied; 65535 is white, or opaque.
typedef struct {
  uint16_t red;
  uint16_t green;
  uint16_t blue;
  uint16_t alpha;
} hcimg_color;

// How much of a source can be had.
typedef int32_t hcimg_state;

// Its very bytes.
#define HCIMG_SOURCE_EXACT 1

// Its pages, which are all that was kept.
#define HCIMG_SOURCE_PAGES_ONLY 2

// Less than was kept. Only `hcimg_archive_salvage` lists such a source.
#define HCIMG_SOURCE_DAMAGED 3

// Success.
#define HCIMG_OK 0

// An argument is null or out of range.
#define HCIMG_ERROR_USAGE 1

// The data is damaged, cut short, or not an .hci file.
#define HCIMG_ERROR_INVALID 2

// The data was made by a newer hcimg.
#define HCIMG_ERROR_UNSUPPORTED 3

// The data is past a limit, or there is no memory for a page.
#define HCIMG_ERROR_LIMIT 4

// A bug in hcimg. Free the objects that the call was changing.
#define HCIMG_ERROR_INTERNAL 5

// Huffman codes that make use of repeated letters.
#define HCIMG_LEVEL_DEFAULT 0

// Larger files, several times as fast.
#define HCIMG_LEVEL_FAST 1

// The smallest files, but far slower both to write and to read.
#define HCIMG_LEVEL_BEST 2

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version, such as "1.0.0".
const char *hcimg_version(void);

// Packs the bytes of any file into an .hci, and checks that they come back exactly. The last part
// of `name` is stored; it may be "". Black-and-white images of up to `max_pixels` pixels become
// pages, where 0 means 2^32, and everything else is carried along.
//
// # Safety
// `data` must hold `length` bytes, and `name` must end with a zero.
hcimg_status hcimg_pack(const uint8_t *data,
                        size_t length,
                        const char *name,
                        hcimg_level level,
                        uint64_t max_pixels,
                        hcimg_buffer **result);

// Gives exactly the bytes that a damaged .hci once had, or fails. Scattered wrong bytes are mended
// from its own checksums. Wider damage needs a `copy` of the same file, which may be damaged
// elsewhere; without one, pass null. A sound file comes back as it is.
//
// # Safety
// `data` must hold `length` bytes, and `copy`, unless it is null, `copy_length`.
hcimg_status hcimg_repair(const uint8_t *data,
                          size_t length,
                          const uint8_t *copy,
                          size_t copy_length,
                          uint64_t max_pixels,
                          hcimg_buffer **result);

// Copies a file and lists its sources, but decodes nothing. No page may have more than
// `max_pixels` pixels; 0 means 2^32.
//
// # Safety
// `data` must hold `length` bytes.
hcimg_status hcimg_archive_new(const uint8_t *data,
                               size_t length,
                               uint64_t max_pixels,
                               hcimg_archive **result);

// Like `hcimg_archive_new`, for a file that may be damaged. It checks every checksum, to tell
// which sources can still be restored. One that lay wholly within the damage is not listed.
//
// # Safety
// `data` must hold `length` bytes.
hcimg_status hcimg_archive_salvage(const uint8_t *data,
                                   size_t length,
                                   uint64_t max_pixels,
                                   hcimg_archive **result);

// A bundle has many.
size_t hcimg_archive_source_count(const hcimg_archive *archive);

// The source at `index`, from 0, or null if there is none. It is valid until the archive is freed.
const hcimg_source *hcimg_archive_source(const hcimg_archive *archive, size_t index);

// Gives the very bytes of an exact source, checked against its hash. Restoring all sources in
// order takes linear time. After a failure, others can still be tried.
hcimg_status hcimg_archive_restore(hcimg_archive *archive, size_t index, hcimg_buffer **result);

// What was restored from it stays valid. Does nothing with null.
void hcimg_archive_free(hcimg_archive *archive);

// Valid until the buffer is freed.
const uint8_t *hcimg_buffer_data(const hcimg_buffer *buffer);

// In bytes.
size_t hcimg_buffer_length(const hcimg_buffer *buffer);

// Does nothing with null.
void hcimg_buffer_free(hcimg_buffer *buffer);

// Decodes a file of exactly one page, of at most `max_pixels` pixels; 0 means 2^32.
//
// # Safety
// `data` must hold `length` bytes.
hcimg_status hcimg_decode(const uint8_t *data,
                          size_t length,
                          uint64_t max_pixels,
                          hcimg_page **result);

// Copies a file and checks its structure, but decodes nothing. No page may have more than
// `max_pixels` pixels; 0 means 2^32.
//
// # Safety
// `data` must hold `length` bytes.
hcimg_status hcimg_document_new(const uint8_t *data,
                                size_t length,
                                uint64_t max_pixels,
                                hcimg_document **result);

// It may be 0, as for a packed PDF with no black-and-white image.
uint32_t hcimg_document_page_count(const hcimg_document *document);

// Decodes and checks the page at `index`, from 0. Reading all pages in order takes linear time.
// After a failure, other pages can still be tried.
hcimg_status hcimg_document_page(hcimg_document *document, uint32_t index, hcimg_page **result);

// Its pages stay valid. Does nothing with null.
void hcimg_document_free(hcimg_document *document);

// Copies rows that start `stride` bytes apart into an upright page of black on white.
//
// # Safety
// `rows` must hold `length` bytes.
hcimg_status hcimg_page_new(uint32_t width,
                            uint32_t height,
                            const uint8_t *rows,
                            size_t length,
                            size_t stride,
                            hcimg_page **result);

// Does nothing with null.
void hcimg_page_free(hcimg_page *page);

// The pixels in a row.
uint32_t hcimg_page_width(const hcimg_page *page);

// The number of rows.
uint32_t hcimg_page_height(const hcimg_page *page);

// The bytes in a row: the width over 8, rounded up. The spare bits are 0.
size_t hcimg_page_stride(const hcimg_page *page);

// Stride times height bytes, valid until the page is freed.
const uint8_t *hcimg_page_rows(const hcimg_page *page);

// Dots per inch along a row, or 0 if unknown.
double hcimg_page_dpi_x(const hcimg_page *page);

// Dots per inch along a column, or 0 if unknown.
double hcimg_page_dpi_y(const hcimg_page *page);

// Keeps thousandths of a dot. Two zeros mean unknown.
hcimg_status hcimg_page_set_dpi(hcimg_page *page, double x, double y);

// How to turn the rows upright: 1 to 8, as in TIFF and Exif, where 1 is upright already.
uint32_t hcimg_page_orientation(const hcimg_page *page);

// Leaves the rows as they are.
hcimg_status hcimg_page_set_orientation(hcimg_page *page, uint32_t orientation);

// The colour of clear bits.
hcimg_color hcimg_page_paper(const hcimg_page *page);

// The colour of set bits.
hcimg_color hcimg_page_ink(const hcimg_page *page);

// By convention the ink is the darker.
hcimg_status hcimg_page_set_colors(hcimg_page *page, hcimg_color paper, hcimg_color ink);

// Only an exact source can be restored.
hcimg_state hcimg_source_state(const hcimg_source *source);

// Its file name or, in a bundle, its relative path, followed by a zero. It may be empty or hold
// any bytes: never use it as a path unchecked.
const char *hcimg_source_name(const hcimg_source *source);

// In bytes. It is more than `strlen` gives if the name itself holds a zero.
size_t hcimg_source_name_length(const hcimg_source *source);

// Such as "PDF" or "TIFF"; "" if it is unknown, or is no image.
const char *hcimg_source_format(const hcimg_source *source);

// The index of its first page in a document of the same file.
uint32_t hcimg_source_first_page(const hcimg_source *source);

// Its stored pages. Those of a PDF are images, which need not be its sheets.
uint32_t hcimg_source_page_count(const hcimg_source *source);

// Its length in bytes, or 0 if those were not kept.
uint64_t hcimg_source_length(const hcimg_source *source);

// The 32 bytes of its SHA-256, or null if its bytes were not kept.
const uint8_t *hcimg_source_sha256(const hcimg_source *source);

// Why this thread's latest failure happened, in UTF-8, or "". Valid until its next failure.
const char *hcimg_last_error(void);

// Makes a file of one page.
hcimg_status hcimg_encode(const hcimg_page *page, hcimg_level level, hcimg_buffer **result);

// Starts a file with no pages.
hcimg_status hcimg_writer_new(hcimg_level level, hcimg_writer **result);

// Adds a copy of the page.
hcimg_status hcimg_writer_add(hcimg_writer *writer, const hcimg_page *page);

// Completes the file. After this, the writer can only be freed.
hcimg_status hcimg_writer_finish(hcimg_writer *writer, hcimg_buffer **result);

// Frees a writer, finished or not. Does nothing with null.
void hcimg_writer_free(hcimg_writer *writer);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* HCIMG_H */
