/* elascat outline: an outline file as JSON shapes. */
#include "formats/outline.h"
#include "cli/cli.h"
#include "formats/buffer.h"

#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "usage: elascat outline FILE [--scale S] [--layers NAME,NAME...]\n"
    "\n"
    "Prints the outlines in FILE (- for standard input) as JSON for a job: closed ones as shapes,\n"
    "and open ones as paths. FILE is a table or list of x and y, a Gmsh mesh, a DXF or SVG "
    "drawing,\n"
    "GeoJSON or WKT; its content tells which.\n"
    "\n"
    "  --scale S        multiply lengths by S, such as 0.001 for millimetres to metres\n"
    "  --layers NAMES   read only these layers or groups, even if they are hidden\n";

enum { LARGEST_FILE = 1 << 30 };

/* Returns 0, or the number of the error. */
static int load(const char *path, es_bytes *content) {
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    if (!file) {
        return errno;
    }
    char block[1 << 16];
    while (!feof(file) && !ferror(file) && !content->failed && content->size <= LARGEST_FILE) {
        es_bytes_add(content, block, fread(block, 1, sizeof block, file));
    }
    int cause = ferror(file) ? errno : content->failed ? ENOMEM : feof(file) ? 0 : EFBIG;
    if (file != stdin) {
        fclose(file);
    }
    return cause;
}

static int print_outlines(const char *path, es_outline_options options) {
    es_bytes content = {0};
    int cause = load(path, &content);
    if (cause) {
        free(content.data);
        fprintf(stderr, "elascat: %s: %s\n", path, strerror(cause));
        return cause == ENOMEM ? ES_EXIT_FAILED : ES_EXIT_USAGE;
    }
    char *json;
    size_t size;
    es_error error;
    es_status status =
        es_outlines_to_json(content.data, content.size, options, &json, &size, &error);
    free(content.data);
    if (status != ES_OK) {
        fprintf(stderr, "elascat: %s: %s\n", path, error.message);
        return status == ES_INVALID ? ES_EXIT_USAGE : ES_EXIT_FAILED;
    }
    bool printed = fwrite(json, 1, size, stdout) == size && fflush(stdout) == 0;
    if (!printed) {
        perror("elascat: standard output");
    }
    free(json);
    return printed ? ES_EXIT_DONE : ES_EXIT_FAILED;
}

int es_cli_outline(int argc, char **argv) {
    static const struct option options[] = {{"scale", required_argument, NULL, 's'},
                                            {"layers", required_argument, NULL, 'l'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    es_outline_options chosen = {0};
    int option;
    while ((option = getopt_long(argc, argv, "h", options, NULL)) == 's' || option == 'l') {
        *(option == 's' ? &chosen.scale : &chosen.layers) = optarg;
    }
    if (option == 'h') {
        fputs(usage, stdout);
        return ES_EXIT_DONE;
    }
    if (option != -1 || optind != argc - 1) {
        fputs(usage, stderr);
        return ES_EXIT_USAGE;
    }
    return print_outlines(argv[optind], chosen);
}
