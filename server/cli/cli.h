/* The program's commands. Each gets the arguments from its own name on, so argv[0] is "solve",
 * "serve" or "outline"; handles --help itself; and returns the exit status. */
#ifndef ES_CLI_H
#define ES_CLI_H

enum { ES_EXIT_DONE = 0, ES_EXIT_FAILED = 1, ES_EXIT_USAGE = 2 };

int es_cli_solve(int argc, char **argv);
int es_cli_serve(int argc, char **argv);
int es_cli_backup(int argc, char **argv);
int es_cli_arrays(int argc, char **argv);
int es_cli_outline(int argc, char **argv);

#endif
