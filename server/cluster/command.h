/* Runs one of Slurm's commands, with no shell, and collects what it prints. */
#ifndef ES_CLUSTER_COMMAND_H
#define ES_CLUSTER_COMMAND_H

#include <stdbool.h>

typedef enum {
    ES_COMMAND_DONE,
    ES_COMMAND_REFUSED,   /* it exited with a status other than 0 */
    ES_COMMAND_UNFINISHED /* it could not start, was killed, took a minute, or was stopped */
} es_command_status;

enum { ES_COMPLAINT_SIZE = 320 };

/* At MaxJobCount, sbatch says this and then sleeps and tries again for two minutes. A command that
 * says it is ended at once, and counts as refused. */
#define ES_COMMAND_RETRIES "retrying"

bool es_command_exists(const char *name);

/* Gives up as soon as `stop_fd` is readable. If it is done, *output is its standard output, which
 * the caller frees; otherwise `complaint` is the cause on one line. */
es_command_status es_command_run(const char *const *arguments, int stop_fd, char **output,
                                 char complaint[ES_COMPLAINT_SIZE]);

/* Makes one line of printable ASCII of a program's messages, in place. */
void es_command_flatten(char *text);

/* Seconds on a clock that never goes back. */
double es_cluster_clock(void);

#endif
