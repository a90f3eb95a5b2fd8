/* Every function, with good arguments and bad ones. Run it under valgrind. */

#undef NDEBUG
#include <assert.h>
#include <hcimg.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 61, HEIGHT = 40, ROW_BYTES = 8, STRIDE = 11 };
/* The last row has no gap after it, so that valgrind sees any read past it. */
enum { LENGTH = (HEIGHT - 1) * STRIDE + ROW_BYTES };
static const hcimg_level LEVELS[] = {HCIMG_LEVEL_FAST, HCIMG_LEVEL_DEFAULT, HCIMG_LEVEL_BEST};

#define OK(call) assert((call) == HCIMG_OK)
#define FAILS(call, status, cause) assert((call) == (status) && strstr(hcimg_last_error(), cause))
#define MISUSED(call, cause) FAILS(call, HCIMG_ERROR_USAGE, cause)

static uint8_t byte_at(uint32_t seed, size_t x, size_t y) {
    return (x + y / 6 + seed) % 3 ? 0 : (uint8_t)(0xFF >> (y + seed) % 6);
}

static hcimg_page *sample(uint32_t seed) {
    uint8_t *rows = malloc(LENGTH);
    for (size_t i = 0; i < LENGTH; i++) rows[i] = byte_at(seed, i % STRIDE, i / STRIDE);
    hcimg_page *page;
    OK(hcimg_page_new(WIDTH, HEIGHT, rows, LENGTH, STRIDE, &page));
    free(rows);
    return page;
}

static void expect_sample(hcimg_page *page, uint32_t seed) {
    assert(hcimg_page_width(page) == WIDTH && hcimg_page_height(page) == HEIGHT);
    assert(hcimg_page_stride(page) == ROW_BYTES);
    for (size_t i = 0; i < ROW_BYTES * HEIGHT; i++) {
        uint8_t pixels = i % ROW_BYTES == WIDTH / 8 ? (uint8_t)(0xFF00 >> WIDTH % 8) : 0xFF;
        assert(hcimg_page_rows(page)[i] == (byte_at(seed, i % ROW_BYTES, i / ROW_BYTES) & pixels));
    }
    hcimg_page_free(page);
}

static hcimg_buffer *book(hcimg_level level, uint32_t pages) {
    hcimg_writer *writer;
    hcimg_buffer *file;
    OK(hcimg_writer_new(level, &writer));
    for (uint32_t seed = 0; seed < pages; seed++) {
        hcimg_page *page = sample(seed);
        OK(hcimg_writer_add(writer, page));
        hcimg_page_free(page);
    }
    OK(hcimg_writer_finish(writer, &file));
    hcimg_writer_free(writer);
    return file;
}

static void a_page_comes_back_with_its_attributes(hcimg_level level) {
    hcimg_color paper = {65535, 65000, 60000, 0}, ink = {1, 2, 40000, 65535};
    hcimg_page *page = sample(0);
    hcimg_buffer *file;
    assert(hcimg_page_dpi_x(page) == 0 && hcimg_page_orientation(page) == 1);
    assert(hcimg_page_paper(page).red == 65535 && hcimg_page_ink(page).red == 0);
    OK(hcimg_page_set_dpi(page, 204, 97.75));
    OK(hcimg_page_set_orientation(page, 6));
    OK(hcimg_page_set_colors(page, paper, ink));
    OK(hcimg_encode(page, level, &file));
    hcimg_page_free(page);

    OK(hcimg_decode(hcimg_buffer_data(file), hcimg_buffer_length(file), 0, &page));
    hcimg_buffer_free(file);
    hcimg_color colors[] = {hcimg_page_paper(page), hcimg_page_ink(page)};
    assert(!memcmp(&colors[0], &paper, sizeof paper) && !memcmp(&colors[1], &ink, sizeof ink));
    assert(hcimg_page_dpi_x(page) == 204 && hcimg_page_dpi_y(page) == 97.75);
    assert(hcimg_page_orientation(page) == 6);
    OK(hcimg_page_set_dpi(page, 0, 0));
    assert(hcimg_page_dpi_y(page) == 0);
    expect_sample(page, 0);
}

static void pages_are_read_in_any_order(hcimg_level level) {
    static const uint32_t order[] = {0, 1, 2, 3, 1, 2, 2, 0};
    hcimg_buffer *file = book(level, 4);
    hcimg_document *document;
    hcimg_page *page;
    MISUSED(hcimg_decode(hcimg_buffer_data(file), hcimg_buffer_length(file), 0, &page), "4 pages");
    OK(hcimg_document_new(hcimg_buffer_data(file), hcimg_buffer_length(file), 0, &document));
    hcimg_buffer_free(file);
    assert(hcimg_document_page_count(document) == 4);
    for (size_t i = 0; i < sizeof order / sizeof *order; i++) {
        OK(hcimg_document_page(document, order[i], &page));
        expect_sample(page, order[i]);
    }
    MISUSED(hcimg_document_page(document, 4, &page), "index 4");
    MISUSED(hcimg_document_page(document, UINT32_MAX, &page), "index");
    assert(page == NULL);
    hcimg_document_free(document);
}

static void bad_data_is_refused(void) {
    hcimg_buffer *file = book(HCIMG_LEVEL_DEFAULT, 1);
    size_t length = hcimg_buffer_length(file);
    uint8_t *data = memcpy(malloc(length), hcimg_buffer_data(file), length);
    hcimg_page *page;
    hcimg_buffer_free(file);
    FAILS(hcimg_decode(data, length, WIDTH * HEIGHT - 1, &page), HCIMG_ERROR_LIMIT, "max_pixels");
    for (size_t i = 0; i < length; i++) {
        assert(hcimg_decode(data, i, 0, &page) == HCIMG_ERROR_INVALID && page == NULL);
        data[i] ^= 0x10;
        hcimg_status status = hcimg_decode(data, length, 0, &page);
        assert(status == HCIMG_ERROR_INVALID || status == HCIMG_ERROR_UNSUPPORTED);
        data[i] ^= 0x10;
    }
    data[4] = 200; /* The format's version. */
    FAILS(hcimg_decode(data, length, 0, &page), HCIMG_ERROR_UNSUPPORTED, "newer");
    free(data);
}

static void bad_sizes_and_values_are_refused(void) {
    static const uint8_t rows[16];
    hcimg_page *page;
    hcimg_buffer *file;
    MISUSED(hcimg_page_new(0, 2, rows, 16, 0, &page), "empty");
    MISUSED(hcimg_page_new(8, 0, rows, 16, 1, &page), "empty");
    MISUSED(hcimg_page_new(9, 2, rows, 16, 1, &page), "stride");
    MISUSED(hcimg_page_new(8, 17, rows, 16, 1, &page), "stride");
    MISUSED(hcimg_page_new(8, 3, rows, 16, SIZE_MAX / 2 + 1, &page), "stride");
    MISUSED(hcimg_page_new(UINT32_MAX, UINT32_MAX, rows, 16, 1u << 29, &page), "stride");
    MISUSED(hcimg_decode(rows, SIZE_MAX, 0, &page), "bytes long");

    page = sample(0);
    MISUSED(hcimg_encode(page, 3, &file), "level");
    MISUSED(hcimg_page_set_orientation(page, 9), "orientation");
    MISUSED(hcimg_page_set_dpi(page, 300, 0), "dpi");
    MISUSED(hcimg_page_set_dpi(page, NAN, 300), "dpi");
    MISUSED(hcimg_page_set_dpi(page, 1e30, 300), "dpi");

    hcimg_writer *writer;
    OK(hcimg_writer_new(HCIMG_LEVEL_BEST, &writer));
    OK(hcimg_writer_add(writer, page));
    hcimg_writer_free(writer);
    OK(hcimg_writer_new(HCIMG_LEVEL_FAST, &writer));
    MISUSED(hcimg_writer_add(writer, NULL), "page is null");
    MISUSED(hcimg_writer_finish(writer, NULL), "result is null");
    OK(hcimg_writer_add(writer, page));
    OK(hcimg_writer_finish(writer, &file));
    hcimg_buffer_free(file);
    MISUSED(hcimg_writer_add(writer, page), "finished");
    MISUSED(hcimg_writer_finish(writer, &file), "finished");
    hcimg_writer_free(writer);
    hcimg_page_free(page);
}

static const char PBM_HEAD[] = "P4\n# a comment\n64 40\n", NOTE[] = "abc";
enum { PBM_HEAD_LENGTH = sizeof PBM_HEAD - 1, PBM_LENGTH = PBM_HEAD_LENGTH + ROW_BYTES * HEIGHT };

static const uint8_t *pbm(void) {
    static uint8_t bytes[PBM_LENGTH];
    memcpy(bytes, PBM_HEAD, PBM_HEAD_LENGTH);
    for (size_t i = 0; i < ROW_BYTES * HEIGHT; i++)
        bytes[PBM_HEAD_LENGTH + i] = byte_at(0, i % ROW_BYTES, i / ROW_BYTES);
    return bytes;
}

static void expect_bytes(hcimg_buffer *buffer, const void *bytes, size_t length) {
    assert(hcimg_buffer_length(buffer) == length);
    assert(!memcmp(hcimg_buffer_data(buffer), bytes, length));
    hcimg_buffer_free(buffer);
}

/* Two pages, a PBM and a note, in files that are joined end to end. The caller frees it. */
static uint8_t *mixed_file(hcimg_level level, size_t *length) {
    hcimg_buffer *parts[3] = {book(HCIMG_LEVEL_FAST, 2)};
    OK(hcimg_pack(pbm(), PBM_LENGTH, "scans/\xff.pbm", level, 0, &parts[1]));
    OK(hcimg_pack((const uint8_t *)NOTE, strlen(NOTE), "", level, 0, &parts[2]));
    uint8_t *joined = NULL;
    *length = 0;
    for (size_t i = 0; i < 3; i++) {
        joined = realloc(joined, *length + hcimg_buffer_length(parts[i]));
        memcpy(joined + *length, hcimg_buffer_data(parts[i]), hcimg_buffer_length(parts[i]));
        *length += hcimg_buffer_length(parts[i]);
        hcimg_buffer_free(parts[i]);
    }
    return joined;
}

static void sources_are_listed_and_restored(hcimg_level level) {
    size_t length;
    uint8_t *data = mixed_file(level, &length);
    hcimg_archive *archive;
    FAILS(hcimg_archive_new(data, length, 100, &archive), HCIMG_ERROR_LIMIT, "max_pixels");
    OK(hcimg_archive_new(data, length, 0, &archive));
    free(data);
    assert(hcimg_archive_source_count(archive) == 3 && !hcimg_archive_source(archive, 3));

    const hcimg_source *pages = hcimg_archive_source(archive, 0);
    assert(hcimg_source_state(pages) == HCIMG_SOURCE_PAGES_ONLY && !hcimg_source_sha256(pages));
    const hcimg_source *image = hcimg_archive_source(archive, 1);
    assert(hcimg_source_state(image) == HCIMG_SOURCE_EXACT);
    assert(!strcmp(hcimg_source_name(image), "\xff.pbm") && hcimg_source_name_length(image) == 5);
    assert(!strcmp(hcimg_source_format(image), "PBM") && hcimg_source_length(image) == PBM_LENGTH);
    assert(hcimg_source_first_page(image) == 2 && hcimg_source_page_count(image) == 1);
    const hcimg_source *note = hcimg_archive_source(archive, 2);
    assert(!*hcimg_source_name(note) && !*hcimg_source_format(note));
    assert(!memcmp(hcimg_source_sha256(note), "\xba\x78\x16\xbf\x8f\x01\xcf\xea", 8));

    hcimg_buffer *original;
    MISUSED(hcimg_archive_restore(archive, 0, &original), "only its pages");
    MISUSED(hcimg_archive_restore(archive, 3, &original), "index 3");
    OK(hcimg_archive_restore(archive, 2, &original));
    expect_bytes(original, NOTE, strlen(NOTE));
    OK(hcimg_archive_restore(archive, 1, &original));
    hcimg_archive_free(archive);
    expect_bytes(original, pbm(), PBM_LENGTH);
}

static void damage_is_mended_or_confined(void) {
    size_t length;
    uint8_t *sound = mixed_file(HCIMG_LEVEL_FAST, &length);
    uint8_t *data = memcpy(malloc(length), sound, length);
    hcimg_buffer *result;
    hcimg_archive *archive;
    data[length / 2] ^= 0x5A;
    OK(hcimg_repair(data, length, NULL, 0, 0, &result));
    expect_bytes(result, sound, length);
    FAILS(hcimg_repair(data, length, NULL, 0, 100, &result), HCIMG_ERROR_LIMIT, "max_pixels");

    /* This cuts into the note's hash. */
    size_t cut = length - 40;
    assert(hcimg_repair(sound, cut, NULL, 0, 0, &result) == HCIMG_ERROR_INVALID && !result);
    OK(hcimg_repair(sound, cut, data, length, 0, &result));
    expect_bytes(result, sound, length);

    FAILS(hcimg_archive_new(sound, cut, 0, &archive), HCIMG_ERROR_INVALID, "cut short");
    OK(hcimg_archive_salvage(sound, cut, 0, &archive));
    assert(hcimg_source_state(hcimg_archive_source(archive, 2)) == HCIMG_SOURCE_DAMAGED);
    assert(hcimg_archive_restore(archive, 2, &result) == HCIMG_ERROR_INVALID);
    OK(hcimg_archive_restore(archive, 1, &result));
    expect_bytes(result, pbm(), PBM_LENGTH);
    hcimg_archive_free(archive);
    free(data);
    free(sound);
}

static void null_is_harmless_to_archives(void) {
    hcimg_buffer *file;
    hcimg_archive *archive;
    MISUSED(hcimg_pack(NULL, 1, "a", HCIMG_LEVEL_FAST, 0, &file), "data is null");
    MISUSED(hcimg_pack(pbm(), 1, NULL, HCIMG_LEVEL_FAST, 0, &file), "name is null");
    MISUSED(hcimg_repair(NULL, 1, NULL, 0, 0, &file), "data is null");
    MISUSED(hcimg_archive_new(NULL, 1, 0, &archive), "data is null");
    MISUSED(hcimg_archive_salvage(NULL, 1, 0, &archive), "data is null");
    MISUSED(hcimg_archive_restore(NULL, 0, &file), "archive is null");
    assert(!hcimg_archive_source_count(NULL) && !hcimg_archive_source(NULL, 0));
    assert(!hcimg_source_state(NULL) && !hcimg_source_name(NULL) && !hcimg_source_format(NULL));
    assert(!hcimg_source_name_length(NULL) && !hcimg_source_first_page(NULL));
    assert(!hcimg_source_page_count(NULL) && !hcimg_source_length(NULL));
    assert(!hcimg_source_sha256(NULL));
    hcimg_archive_free(NULL);
}

static void null_is_harmless(void) {
    hcimg_color color = hcimg_page_paper(NULL);
    hcimg_page *page;
    hcimg_buffer *file;
    hcimg_document *document;
    MISUSED(hcimg_page_new(8, 1, NULL, 1, 1, &page), "rows is null");
    MISUSED(hcimg_page_set_dpi(NULL, 1, 1), "page is null");
    MISUSED(hcimg_page_set_orientation(NULL, 1), "page is null");
    MISUSED(hcimg_page_set_colors(NULL, color, color), "page is null");
    MISUSED(hcimg_encode(NULL, HCIMG_LEVEL_FAST, &file), "page is null");
    MISUSED(hcimg_decode(NULL, 1, 0, &page), "data is null");
    MISUSED(hcimg_writer_new(HCIMG_LEVEL_FAST, NULL), "result is null");
    MISUSED(hcimg_writer_add(NULL, NULL), "writer is null");
    MISUSED(hcimg_writer_finish(NULL, &file), "writer is null");
    MISUSED(hcimg_document_new(NULL, 1, 0, &document), "data is null");
    MISUSED(hcimg_document_page(NULL, 0, &page), "document is null");
    assert(!hcimg_page_width(NULL) && !hcimg_page_height(NULL) && !hcimg_page_stride(NULL));
    assert(!hcimg_page_rows(NULL) && !hcimg_page_orientation(NULL) && !hcimg_page_ink(NULL).alpha);
    assert(!hcimg_page_dpi_x(NULL) && !hcimg_page_dpi_y(NULL) && !hcimg_document_page_count(NULL));
    assert(!hcimg_buffer_data(NULL) && !hcimg_buffer_length(NULL));
    hcimg_page_free(NULL);
    hcimg_buffer_free(NULL);
    hcimg_writer_free(NULL);
    hcimg_document_free(NULL);
}

int main(void) {
    assert(*hcimg_last_error() == '\0' && strchr(hcimg_version(), '.'));
    for (size_t i = 0; i < sizeof LEVELS / sizeof *LEVELS; i++) {
        a_page_comes_back_with_its_attributes(LEVELS[i]);
        pages_are_read_in_any_order(LEVELS[i]);
        sources_are_listed_and_restored(LEVELS[i]);
    }
    bad_data_is_refused();
    bad_sizes_and_values_are_refused();
    damage_is_mended_or_confined();
    null_is_harmless();
    null_is_harmless_to_archives();
    return EXIT_SUCCESS;
}
