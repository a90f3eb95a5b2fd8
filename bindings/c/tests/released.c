/* Restores every exact source of the files that are named, into numbered files in this folder. */

#undef NDEBUG
#include <assert.h>
#include <hcimg.h>
#include <stdio.h>
#include <stdlib.h>

static hcimg_archive *open_archive(const char *path) {
    FILE *file = fopen(path, "rb");
    assert(file && fseek(file, 0, SEEK_END) == 0);
    size_t length = (size_t)ftell(file);
    uint8_t *data = malloc(length);
    rewind(file);
    assert(fread(data, 1, length, file) == length && fclose(file) == 0);
    hcimg_archive *archive;
    assert(hcimg_archive_new(data, length, 0, &archive) == HCIMG_OK);
    free(data);
    return archive;
}

static void write_numbered(const hcimg_buffer *original) {
    static unsigned number;
    char name[32];
    snprintf(name, sizeof name, "%u", ++number);
    FILE *file = fopen(name, "wb");
    size_t length = hcimg_buffer_length(original);
    assert(file && fwrite(hcimg_buffer_data(original), 1, length, file) == length);
    assert(fclose(file) == 0);
}

int main(int count, char **words) {
    for (int word = 1; word < count; word++) {
        hcimg_archive *archive = open_archive(words[word]);
        for (size_t i = 0; i < hcimg_archive_source_count(archive); i++) {
            if (hcimg_source_state(hcimg_archive_source(archive, i)) != HCIMG_SOURCE_EXACT) continue;
            hcimg_buffer *original;
            assert(hcimg_archive_restore(archive, i, &original) == HCIMG_OK);
            write_numbered(original);
            hcimg_buffer_free(original);
        }
        hcimg_archive_free(archive);
    }
    return EXIT_SUCCESS;
}
