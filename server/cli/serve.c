#include "cli/blas.h"
#include "cli/cli.h"
#include "cli/serve_options.h"
#include "http/server.h"
#include "work/clock.h"
#include "work/log.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Jobs get the first of these to stop in, and the process ends by the second whatever happens. */
enum { JOBS_STOP_SECONDS = 2, LAST_SECONDS = 4 };

static int fail(const es_problem *problem, int status) {
    (void)fprintf(stderr, "elascat: %s\n", problem->detail);
    return status;
}

static void end_now(int number) {
    (void)number;
    _exit(ES_EXIT_DONE);
}

/* Libraries may have started threads before main, and those block nothing. They pass signals on. */
static pthread_t main_thread;

static void pass_to_main_thread(int number) {
    pthread_kill(main_thread, number);
}

static sigset_t take_over_signals(void) {
    static const int awaited[] = {SIGTERM, SIGINT, SIGHUP};
    sigset_t signals;
    sigemptyset(&signals);
    main_thread = pthread_self();
    for (size_t i = 0; i < sizeof awaited / sizeof *awaited; i++) {
        sigaddset(&signals, awaited[i]);
    }
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    for (size_t i = 0; i < sizeof awaited / sizeof *awaited; i++) {
        (void)signal(awaited[i], pass_to_main_thread);
    }
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then a full disk */
    (void)signal(SIGALRM, end_now);
    return signals;
}

static void reload_tokens(es_tokens *tokens) {
    es_problem problem;
    if (es_tokens_reload(tokens, &problem)) {
        es_log("tokens", "event=reloaded count=%zu", es_tokens_count(tokens));
    } else {
        es_log("tokens", "event=unchanged detail=%s", ES_QUOTED(problem.detail));
    }
}

static void serve_until_told(const es_serve_options *options, int port, es_tokens *tokens,
                             const sigset_t *signals) {
    const es_service_options *service = &options->service;
    bool is_v6 = strchr(options->host, ':') != NULL;
    (void)printf("listening on http://%s%s%s:%d\n", is_v6 ? "[" : "", options->host,
                 is_v6 ? "]" : "", port);
    (void)fflush(stdout);
    es_log("daemon", "event=started version=%s data=%s threads=%d workers=%d memory=%zu tokens=%zu",
           es_version(), ES_QUOTED(service->data_folder), service->threads, service->workers,
           service->memory_bytes, tokens ? es_tokens_count(tokens) : 0);
    int number = 0;
    while (sigwait(signals, &number) == 0 && number == SIGHUP) {
        if (tokens) {
            reload_tokens(tokens);
        }
    }
    es_log("daemon", "event=stopping");
    alarm(LAST_SECONDS);
}

static int serve(const es_serve_options *options, const es_address *address, es_tokens *tokens) {
    sigset_t signals = take_over_signals();
    es_problem problem;
    es_service *service = NULL;
    if (!es_service_open(&options->service, &service, &problem)) {
        return fail(&problem, ES_EXIT_FAILED);
    }
    int port = options->port;
    es_http_options settings = {.host = options->host,
                                .socket = es_http_listen(address, &port, &problem),
                                .is_loopback = address->is_loopback,
                                .tokens = tokens,
                                .allowed_hosts = options->allowed_hosts,
                                .idle_seconds = options->idle_seconds};
    es_http *http = NULL;
    int status = ES_EXIT_DONE;
    if (settings.socket >= 0 && es_http_start(&settings, service, &http, &problem)) {
        serve_until_told(options, port, tokens, &signals);
    } else {
        status = fail(&problem, ES_EXIT_FAILED);
    }
    if (http) {
        es_http_drain(http);
    }
    if (!es_service_stop(service, es_clock() + JOBS_STOP_SECONDS)) {
        _exit(status); /* all is stored, and a job is deep in a call that cannot be cut short */
    }
    if (http) {
        es_http_stop(http);
    }
    es_service_close(service);
    es_http_free(http);
    alarm(0);
    return status;
}

/* A thread whose turn on the cores has ended may still be in OpenBLAS beside the next one's. */
static bool fit_limits(es_service_options *service) {
    enum { STACK_BYTES = 2 << 20, THREADS_BYTES = 96 << 20, LEAST_BUDGET_BYTES = 16 << 20 };
    service->threads = es_blas_admit_threads(service->threads, 2);
    size_t left = es_address_space_left();
    pthread_attr_t attributes;
    if (left != SIZE_MAX && pthread_getattr_default_np(&attributes) == 0) {
        (void)pthread_attr_setstacksize(&attributes, STACK_BYTES);
        (void)pthread_setattr_default_np(&attributes);
        pthread_attr_destroy(&attributes);
        size_t most = left > THREADS_BYTES + 2 * LEAST_BUDGET_BYTES ? (left - THREADS_BYTES) / 5 * 4
                                                                    : LEAST_BUDGET_BYTES;
        service->memory_bytes = most < service->memory_bytes ? most : service->memory_bytes;
    }
    return service->threads > 0;
}

int es_cli_serve(int argc, char **argv) {
    es_serve_options options;
    es_address address;
    es_problem problem;
    es_tokens *tokens = NULL;
    if (!es_serve_options_read(argc, argv, &options, &problem)) {
        return fail(&problem, ES_EXIT_USAGE);
    }
    if (options.wants_help) {
        es_serve_options_print(stdout);
        return ES_EXIT_DONE;
    }
    if (!es_address_find(options.host, options.port, &address, &problem)) {
        /* Not bad usage: at boot the name may not resolve yet, and systemd should try again. */
        return fail(&problem, ES_EXIT_FAILED);
    }
    if (!fit_limits(&options.service)) {
        return ES_EXIT_FAILED;
    }
    if (!address.is_loopback && !options.token_file && !options.no_auth) {
        es_problem_set(&problem, ES_PROBLEM_INVALID, "",
                       "other machines can reach %s, so give --tokens FILE, or --no-auth to let "
                       "everyone in",
                       options.host);
        return fail(&problem, ES_EXIT_USAGE);
    }
    if (options.token_file && !es_tokens_open(options.token_file, &tokens, &problem)) {
        return fail(&problem, ES_EXIT_USAGE);
    }
    int status = serve(&options, &address, tokens);
    es_tokens_close(tokens);
    return status;
}
