#include "cli/blas.h"
#include "cli/cli.h"
#include "cli/commands.h"
#include "elascat.h"

#include <stdio.h>
#include <string.h>

static const struct {
    const char *name, *summary;
    int (*run)(int argc, char **argv);
} commands[] = {
#ifdef ES_HAVE_SERVE
    {"serve", "run the daemon: the HTTP API and the workbench", es_cli_serve},
    {"backup", "copy a daemon's database, even while it serves", es_cli_backup},
#endif
    {"solve", "run one job, with no daemon", es_cli_solve},
    {"arrays", "list the arrays that a result may have", es_cli_arrays},
#ifdef ES_HAVE_OUTLINE
    {"outline", "turn a table, drawing or mesh into JSON shapes and paths", es_cli_outline},
#endif
    {NULL, NULL, NULL}};

static void print_usage(FILE *stream) {
    fputs("Usage: elascat COMMAND [OPTIONS]\n\n"
          "Elastic waves scattered by inclusions in two dimensions.\n\n"
          "Commands:\n",
          stream);
    for (size_t i = 0; commands[i].name; i++) {
        fprintf(stream, "  %-9s %s\n", commands[i].name, commands[i].summary);
    }
    fputs("\n`elascat COMMAND --help` lists a command's options, and `elascat --version` prints "
          "the version.\nExit status: 0 done, 1 failed, 2 bad usage or input.\n",
          stream);
}

int main(int argc, char **argv) {
    es_blas_restore_environment();
    if (argc < 2) {
        print_usage(stderr);
        return ES_EXIT_USAGE;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 ||
        strcmp(argv[1], "help") == 0) {
        print_usage(stdout);
        return ES_EXIT_DONE;
    }
    if (strcmp(argv[1], "--version") == 0) {
        printf("elascat %s\n", es_version());
        return ES_EXIT_DONE;
    }
    for (size_t i = 0; commands[i].name; i++) {
        if (strcmp(argv[1], commands[i].name) == 0) {
            return commands[i].run(argc - 1, argv + 1);
        }
    }
    fprintf(stderr, "elascat: unknown command \"%s\"\n\n", argv[1]);
    print_usage(stderr);
    return ES_EXIT_USAGE;
}
