/* `elascat arrays`: the table of a result's arrays. */
#include "cli/cli.h"
#include "formats/array_table.h"

#include <stdio.h>
#include <string.h>

int es_cli_arrays(int argc, char **argv) {
    if (argc > 1) {
        bool help = strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0;
        fputs(
            "Usage: elascat arrays\n\n"
            "Prints, as JSON, the type, axes and meaning of every array that a result may have.\n",
            help ? stdout : stderr);
        return help ? ES_EXIT_DONE : ES_EXIT_USAGE;
    }
    json_t *table = es_array_table_json();
    bool written = json_dumpf(table, stdout, JSON_INDENT(1)) == 0 && putchar('\n') != EOF &&
                   fflush(stdout) == 0;
    json_decref(table);
    if (!written) {
        fputs("elascat: cannot write the table\n", stderr);
    }
    return written ? ES_EXIT_DONE : ES_EXIT_FAILED;
}
