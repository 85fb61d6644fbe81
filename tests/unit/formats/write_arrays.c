/* Lets test_writers.py run a writer on arrays of its own making:
 *
 *     write_arrays FORMAT [OPTION=VALUE ...] < LIST > OUTPUT
 *
 * Each line of LIST is "NAME DTYPE FILE RANK SHAPE...". A bad choice exits with 2, a failure
 * with 1. */
#include "formats/writer.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_ARRAYS = 64 };

static bool read_range(void *files, size_t index, uint64_t offset, void *data, size_t bytes) {
    return pread(((int *)files)[index], data, bytes, (off_t)offset) == (ssize_t)bytes;
}

static size_t next_number(void) {
    return strtoull(strtok(NULL, " "), NULL, 10);
}

static size_t read_list(es_array_info *arrays, int *files) {
    size_t count = 0;
    for (char line[1024]; count < MOST_ARRAYS && fgets(line, sizeof line, stdin); count++) {
        es_array_info *info = &arrays[count];
        snprintf(info->name, sizeof info->name, "%s", strtok(line, " "));
        info->dtype = (es_dtype)next_number();
        files[count] = open(strtok(NULL, " "), O_RDONLY);
        info->rank = next_number();
        for (size_t axis = 0; axis < info->rank; axis++) {
            info->shape[axis] = next_number();
        }
    }
    return count;
}

static const char *option(char **words, const char *prefix) {
    for (; *words; words++) {
        if (strncmp(*words, prefix, strlen(prefix)) == 0) {
            return *words + strlen(prefix);
        }
    }
    return NULL;
}

int main(int argc, char **argv) {
    static es_array_info arrays[MOST_ARRAYS];
    static int files[MOST_ARRAYS];
    es_array_source source = {files, read_list(arrays, files), arrays, read_range};
    es_writer_options options = {.arrays = option(argv, "arrays="),
                                 .member = option(argv, "member="),
                                 .wave = option(argv, "wave="),
                                 .frame = option(argv, "frame="),
                                 .component = option(argv, "component="),
                                 .part = option(argv, "part="),
                                 .scratch_folder = option(argv, "scratch=")};
    es_error error;
    es_writer *writer = NULL;
    es_status status = es_format_find(argc > 1 ? argv[1] : "", &options.format, &error);
    if (status == ES_OK) {
        status = es_writer_open(&source, &options, &writer, &error);
    }
    for (size_t count = 1; status == ES_OK && count > 0;) {
        static char buffer[50021]; /* out of step with the writers' own blocks */
        status = es_writer_read(writer, buffer, sizeof buffer, &count, &error);
        fwrite(buffer, 1, count, stdout);
    }
    es_writer_close(writer);
    if (status != ES_OK) {
        fprintf(stderr, "%s: %s\n", error.path, error.message);
    }
    return status == ES_OK ? 0 : status == ES_INVALID ? 2 : 1;
}
