/* Packs three pages into one file, reads them back, and shows what damage does. */

#include <hcimg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 200, HEIGHT = 120, STRIDE = (WIDTH + 7) / 8, PAGES = 3 };

static void must(hcimg_status status) {
    if (status != HCIMG_OK) {
        fprintf(stderr, "hcimg: %s\n", hcimg_last_error());
        exit(EXIT_FAILURE);
    }
}

/* A chequerboard whose squares grow with the page's index. */
static void draw(uint8_t rows[HEIGHT][STRIDE], uint32_t index) {
    uint32_t side = 5 * (index + 1);
    memset(rows, 0, HEIGHT * STRIDE);
    for (uint32_t y = 0; y < HEIGHT; y++)
        for (uint32_t x = 0; x < WIDTH; x++)
            if ((x / side + y / side) % 2) rows[y][x / 8] |= 0x80 >> (x % 8);
}

static hcimg_buffer *write_file(void) {
    hcimg_writer *writer;
    must(hcimg_writer_new(HCIMG_LEVEL_DEFAULT, &writer));
    for (uint32_t index = 0; index < PAGES; index++) {
        uint8_t rows[HEIGHT][STRIDE];
        hcimg_page *page;
        draw(rows, index);
        must(hcimg_page_new(WIDTH, HEIGHT, (uint8_t *)rows, sizeof rows, STRIDE, &page));
        must(hcimg_page_set_dpi(page, 300, 300));
        must(hcimg_writer_add(writer, page));
        hcimg_page_free(page);
    }
    hcimg_buffer *file;
    must(hcimg_writer_finish(writer, &file));
    hcimg_writer_free(writer);
    return file;
}

static bool read_file(const uint8_t *data, size_t length) {
    bool is_same = true;
    hcimg_document *document;
    must(hcimg_document_new(data, length, 0, &document));
    for (uint32_t index = 0; index < hcimg_document_page_count(document); index++) {
        uint8_t drawn[HEIGHT][STRIDE];
        hcimg_page *page;
        must(hcimg_document_page(document, index, &page));
        printf("page %u: %ux%u at %g dpi\n", (unsigned)index + 1, (unsigned)hcimg_page_width(page),
               (unsigned)hcimg_page_height(page), hcimg_page_dpi_x(page));
        draw(drawn, index);
        is_same &= memcmp(hcimg_page_rows(page), drawn, sizeof drawn) == 0;
        hcimg_page_free(page);
    }
    hcimg_document_free(document);
    return is_same;
}

int main(void) {
    hcimg_buffer *file = write_file();
    const uint8_t *data = hcimg_buffer_data(file);
    size_t length = hcimg_buffer_length(file);
    printf("hcimg %s packed %d bytes into %zu\n", hcimg_version(), PAGES * HEIGHT * STRIDE, length);
    bool is_same = read_file(data, length);

    hcimg_document *document;
    hcimg_status status = hcimg_document_new(data, length / 2, 0, &document);
    printf("half of the file: %s\n", hcimg_last_error());

    hcimg_buffer_free(file);
    return is_same && status == HCIMG_ERROR_INVALID ? EXIT_SUCCESS : EXIT_FAILURE;
}
