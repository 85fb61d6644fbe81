/* `elascat solve`: one job, with no daemon. */
#include "cli/batch.h"
#include "cli/blas.h"
#include "cli/cli.h"
#include "cli/files.h"
#include "cli/terminal.h"
#include "study/request.h"
#include "work/digest.h"
#include "work/report.h"

#include <errno.h>
#include <getopt.h>
#include <libgen.h>
#include <limits.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysinfo.h>

enum { MAX_THREADS = 4096, RESULT_IN_MEMORY_BYTES = 64 << 20 };

static const char usage[] =
    "Usage: elascat solve JOB.json [-o RESULT] [OPTIONS]\n\n"
    "Runs one job with no daemon. JOB.json may be - for standard input.\n\n"
    "  -o, --output FILE     write .json, .npz, .mat, .csv, .vtu, .png or .gif, by its extension\n"
    "                        (default: JSON on standard output)\n"
    "      --format NAME     one of those whatever the extension, or arim or brain\n"
    "      --threads N       cores to use (default: all)\n"
    "      --arrays A,B      write only these arrays\n"
    "      --member I        only this value of a sweep, from 0, with its boundary arrays\n"
    "      --wave I          csv, vtu, png, gif: this wave, from 0\n"
    "      --frame I         vtu, png: this time of a pulse, from 0\n"
    "      --component NAME  png, gif: magnitude, ux, uy, uz, sxx, syy, sxy, sxz or syz\n"
    "      --part NAME       png: real, imag or abs\n"
    "      --model FILE      the model of a job that gives a solver_id\n"
    "      --events          report progress, and then a record, as JSON lines on standard error\n"
    "  -h, --help            print this\n\n"
    "For the tasks of a cluster:\n"
    "      --parts DIR       leave each member's arrays in DIR/member-I.part instead\n"
    "      --members I[-J]   with --parts: only these members\n\n"
    "Exit status: 0 done, 1 failed, 2 bad usage or input.\n";

typedef struct {
    const char *job_path, *output, *model_path, *folder, *members, *format;
    int threads;
    bool help, events;
    es_job_stats stats;
    es_writer_options writer;
    char scratch[PATH_MAX];

    /* For the provenance. The texts are kept only if they are short enough to quote. */
    es_provenance origin;
    char *request;
    char digest[2 * SHA256_DIGEST_SIZE + 1];
} settings;

static bool misuse(es_problem *problem, const char *cause, const char *text) {
    return es_problem_set(problem, ES_PROBLEM_INVALID, "", "%s%s (see elascat solve --help)", cause,
                          text);
}

/* Reads digits, and steps past them. */
static bool take_number(const char **text, size_t *value) {
    size_t digits = strspn(*text, "0123456789");
    *value = strtoul(*text, NULL, 10);
    *text += digits;
    return digits > 0 && digits < 10;
}

static bool read_options(int argc, char **argv, settings *set, es_problem *problem) {
    const char *threads = NULL;
    /* In the order of `known`. */
    const char **const texts[] = {&set->output,        &threads,          &set->writer.arrays,
                                  &set->writer.member, &set->writer.wave, &set->writer.component,
                                  &set->writer.part,   &set->model_path,  &set->folder,
                                  &set->members,       &set->format,      &set->writer.frame};
    static const struct option known[] = {
        {"output", 1, NULL, 1},   {"threads", 1, NULL, 2}, {"arrays", 1, NULL, 3},
        {"member", 1, NULL, 4},   {"wave", 1, NULL, 5},    {"component", 1, NULL, 6},
        {"part", 1, NULL, 7},     {"model", 1, NULL, 8},   {"parts", 1, NULL, 9},
        {"members", 1, NULL, 10}, {"format", 1, NULL, 11}, {"frame", 1, NULL, 12},
        {"events", 0, NULL, 'e'}, {"help", 0, NULL, 'h'},  {NULL, 0, NULL, 0}};
    for (int option = 0; (option = getopt_long(argc, argv, ":o:h", known, NULL)) != -1;) {
        if (option == '?' || option == ':') {
            return misuse(problem, option == '?' ? "unknown option " : "a value must follow ",
                          argv[optind - 1]);
        }
        if (option == 'h') {
            set->help = true;
            return true;
        }
        if (option == 'e') {
            set->events = true;
        } else {
            *texts[option == 'o' ? 0 : option - 1] = optarg;
        }
    }
    size_t count = (size_t)omp_get_max_threads();
    if (threads &&
        (!take_number(&threads, &count) || *threads || count < 1 || count > MAX_THREADS)) {
        return misuse(problem, "--threads takes a whole number from 1 to 4096", "");
    }
    set->threads = (int)count;
    set->job_path = argv[optind];
    if (optind + 1 != argc) {
        return misuse(problem, "name one job file", "");
    }
    if (set->folder ? set->output || set->writer.member : set->members != NULL) {
        return misuse(problem, "--parts goes with --members, and not with -o or --member", "");
    }
    return true;
}

/* Temporary files go beside the output, where there must be room for it anyway. */
static bool choose_format(settings *set, es_problem *problem) {
    const char *folder = getenv("TMPDIR");
    snprintf(set->scratch, sizeof set->scratch, "%s",
             set->output         ? set->output
             : folder && *folder ? folder
                                 : "/tmp");
    set->writer.scratch_folder = set->output ? dirname(set->scratch) : set->scratch;
    es_error error;
    if (set->format) {
        return es_format_find(set->format, &set->writer.format, &error) == ES_OK ||
               misuse(problem, error.message, "");
    }
    const char *dot = set->output ? strrchr(set->output, '.') : ".json";
    return (dot && es_format_find(dot + 1, &set->writer.format, NULL) == ES_OK) ||
           misuse(problem, "the output must end in .json, .npz, .mat, .csv, .vtu, .png or .gif: ",
                  set->output);
}

typedef struct {
    char *text;
    size_t size;
    char asked[ES_SOLVER_ID_SIZE];
} model_file;

static char *hand_over_model(void *user, const char *solver_id, size_t *size) {
    model_file *model = user;
    char *text = model->text;
    snprintf(model->asked, sizeof model->asked, "%s", solver_id);
    model->text = NULL;
    *size = model->size;
    return text;
}

static bool refuse_read(const char *path, es_problem *problem) {
    return es_problem_set(problem, ES_PROBLEM_INVALID, "", "cannot read %s: %s", path,
                          strerror(errno));
}

static bool keep_request(settings *set, const char *bytes, size_t size, const model_file *model,
                         es_problem *problem) {
    if (size + model->size > ES_LARGEST_QUOTED_REQUEST) {
        es_digest_hex(bytes, size, set->digest);
        set->origin.digest = set->digest;
        return true;
    }
    set->request = malloc(size + model->size + 1);
    if (!set->request) {
        return es_problem_no_memory(problem);
    }
    char *model_text = mempcpy(set->request, bytes, size);
    set->origin.request = (es_request){set->request, size, NULL, model->size};
    if (model->text) {
        set->origin.request.model = memcpy(model_text, model->text, model->size);
    }
    return true;
}

static char *make_provenance(void *user) {
    settings *set = user;
    es_problem unused;
    set->origin.warnings = es_warnings_json(&set->stats.warnings);
    char *text = es_provenance_text(&set->origin, &unused);
    json_decref(set->origin.warnings);
    return text;
}

static bool load_job(settings *set, es_job **job, es_problem *problem) {
    model_file model = {0};
    if (set->model_path) {
        model.text = es_file_read(set->model_path, 4 * (size_t)ES_MAX_JOB_BYTES, &model.size);
        if (!model.text) {
            return refuse_read(set->model_path, problem);
        }
    }
    const es_model_lookup lookup = {.user = &model, .find = hand_over_model};
    size_t size = 0;
    char *bytes = es_file_read(set->job_path, ES_MAX_JOB_BYTES, &size);
    bool loaded =
        bytes ? keep_request(set, bytes, size, &model, problem) &&
                    es_job_parse(bytes, size, set->model_path ? &lookup : NULL, job, problem)
              : refuse_read(set->job_path, problem);
    free(bytes);
    free(model.text);
    /* A pulse drops the model's frequency, and so changes its id. */
    const es_job_info *info = loaded ? es_job_get_info(*job) : NULL;
    if (info && info->by_solver_id && !info->is_pulse && !info->is_sweep &&
        strcmp(model.asked, info->solver_id) != 0) {
        return es_problem_set(problem, ES_PROBLEM_INVALID, "/solver_id", "%s holds another model",
                              set->model_path);
    }
    return loaded;
}

/* Reads "I" or, for --members, "I-J". */
static bool choose_members(const char *range, bool many, es_batch *batch, es_problem *problem) {
    size_t count = batch->count;
    bool valid = take_number(&range, &batch->first);
    size_t last = batch->first;
    if (valid && many && *range == '-') {
        range++;
        valid = take_number(&range, &last);
    }
    batch->count = last - batch->first + 1;
    return (valid && !*range && batch->first <= last && last < count) ||
           es_problem_set(problem, ES_PROBLEM_INVALID, "", "--member%s must be within 0 to %zu",
                          many ? "s" : "", count - 1);
}

/* Members side by side scale better than threads within one, as far as memory allows. */
static bool choose_lanes(const es_job_estimate *estimate, es_batch *batch, es_problem *problem) {
    struct sysinfo machine;
    double fit = batch->threads;
    if (sysinfo(&machine) == 0) {
        double need = (double)estimate->memory_bytes + 1;
        double memory = (double)machine.totalram * machine.mem_unit;
        if (need > 1.3 * (memory + (double)machine.totalswap * machine.mem_unit)) {
            return es_problem_set(problem, ES_PROBLEM_NO_MEMORY, "",
                                  "the job needs about %.1f GiB of memory, and this machine has "
                                  "%.1f GiB",
                                  need / (1 << 30), memory / (1 << 30));
        }
        fit = 0.5 * memory / need;
    }
    batch->lanes = fit < 1 ? 1 : fit < batch->threads ? (int)fit : batch->threads;
    batch->lanes = batch->count < (size_t)batch->lanes ? (int)batch->count : batch->lanes;
    return true;
}

static bool run_batch(settings *set, es_batch *batch, es_problem *problem) {
    es_progress_bar bar;
    es_progress_begin(&bar, set->events);
    batch->progress = es_progress_draw;
    batch->user = &bar;
    bool done = es_batch_run(batch, &set->stats, problem);
    batch->user = NULL;
    es_progress_clear(&bar);
    for (size_t i = 0; !set->events && i < set->stats.warnings.count; i++) {
        fprintf(stderr, "elascat: warning: %s\n", set->stats.warnings.messages[i]);
    }
    return done;
}

static bool open_part(void *user, size_t index, es_array_source *source) {
    *source = *es_part_source(((es_part **)user)[index]);
    return true;
}

static bool run_and_write(settings *set, es_batch *batch, const es_job_estimate *estimate,
                          es_problem *problem) {
    es_result *result = NULL;
    bool done = es_result_preview(batch->job, estimate, &result, problem) &&
                es_file_write(es_result_source(result), &set->writer, set->output, true, problem);
    es_result_close(result);
    result = NULL;
    bool small = estimate->result_bytes < RESULT_IN_MEMORY_BYTES;
    batch->parts = calloc(batch->count, sizeof(es_part *));
    if (!batch->parts) {
        return es_problem_no_memory(problem);
    }
    const es_member_arrays members = {batch->parts, open_part, NULL};
    done = done &&
           es_spool_create(small ? NULL : set->writer.scratch_folder, &batch->spool, problem) &&
           run_batch(set, batch, problem) &&
           es_result_open(batch->job, &members, &result, problem) &&
           es_file_write(es_result_source(result), &set->writer, set->output, false, problem);
    if (done && batch->drop_boundary && !es_result_has_answers(result)) {
        fputs("elascat: warning: a sweep's boundary arrays come one member at a time, with "
              "--member, and the job asks for nothing else\n",
              stderr);
    }
    es_result_close(result);
    for (size_t i = 0; i < batch->count; i++) {
        es_part_close(batch->parts[i]);
    }
    free(batch->parts);
    es_spool_destroy(batch->spool);
    return done;
}

static bool solve(settings *set, const es_job *job, es_problem *problem) {
    const es_job_info *info = es_job_get_info(job);
    es_batch batch = {
        .job = job, .count = info->member_count, .threads = set->threads, .folder = set->folder};
    if (set->folder) { /* a task has one member's memory, and checks each as it is factored */
        batch.lanes = 1;
        return (!set->members || choose_members(set->members, true, &batch, problem)) &&
               run_batch(set, &batch, problem);
    }
    set->origin.version = es_version();
    set->origin.solver_id = info->solver_id;
    set->origin.member = set->writer.member;
    set->writer.provenance.make = make_provenance;
    set->writer.provenance.user = set;
    es_job *member = NULL;
    if (set->writer.member && info->is_sweep && !info->is_pulse) {
        if (!choose_members(set->writer.member, false, &batch, problem) ||
            !es_job_member(job, batch.first, &member, problem)) {
            return false;
        }
        batch.job = member;
        batch.first = 0;
        set->writer.member = NULL;
    }
    batch.drop_boundary = info->is_sweep && !member;
    es_job_estimate estimate;
    es_job *described = NULL;
    es_setup setup;
    set->writer.setup = &setup;
    bool done = es_job_check(batch.job, NULL, &estimate, problem) &&
                (!es_format_needs_setup(set->writer.format) ||
                 es_job_setup(batch.job, set->writer.member, &described, &setup, problem)) &&
                choose_lanes(&estimate, &batch, problem) &&
                run_and_write(set, &batch, &estimate, problem);
    set->writer.setup = NULL;
    es_job_destroy(described);
    es_job_destroy(member);
    return done;
}

int es_cli_solve(int argc, char **argv) {
    settings set = {0};
    es_problem problem = {0};
    es_job *job = NULL;
    bool done = read_options(argc, argv, &set, &problem);
    if (done && set.help) {
        fputs(usage, stdout);
        return ES_EXIT_DONE;
    }
    if (done && !(set.threads = es_blas_admit_threads(set.threads, 1))) {
        return ES_EXIT_FAILED;
    }
    done = done && choose_format(&set, &problem) && load_job(&set, &job, &problem) &&
           solve(&set, job, &problem);
    if (set.events) {
        es_print_record(job, &set.stats, done ? NULL : &problem);
    }
    es_job_destroy(job);
    free(set.request);
    es_stop_if_asked();
    if (done) {
        return ES_EXIT_DONE;
    }
    if (problem.pointer[0]) {
        fprintf(stderr, "elascat: %s: %s: %s\n", set.job_path, problem.pointer, problem.detail);
    } else if (problem.status == ES_PROBLEM_SYNTAX) {
        fprintf(stderr, "elascat: %s: %s\n", set.job_path, problem.detail);
    } else {
        fprintf(stderr, "elascat: %s\n", problem.detail);
    }
    return problem.status < ES_PROBLEM_CANCELLED ? ES_EXIT_USAGE : ES_EXIT_FAILED;
}
