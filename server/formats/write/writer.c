#include "formats/write/backend.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const es_backend *const backends[] = {
    [ES_FORMAT_JSON] = &es_json_backend,   [ES_FORMAT_NPZ] = &es_npz_backend,
    [ES_FORMAT_MAT] = &es_mat_backend,     [ES_FORMAT_CSV] = &es_csv_backend,
    [ES_FORMAT_VTU] = &es_vtu_backend,     [ES_FORMAT_PNG] = &es_png_backend,
    [ES_FORMAT_GIF] = &es_gif_backend,     [ES_FORMAT_ARIM] = &es_arim_backend,
    [ES_FORMAT_BRAIN] = &es_brain_backend,
};

struct es_writer {
    const es_backend *backend;
    es_export job;
    size_t sent;      /* of job.out */
    es_error failure; /* every later read repeats it */
};

es_status es_format_find(const char *name, es_format *format, es_error *error) {
    for (es_format each = ES_FORMAT_JSON; each < ES_FORMAT_COUNT; each++) {
        if (strcasecmp(name, backends[each]->name) == 0) {
            *format = each;
            return ES_OK;
        }
    }
    return ES_BAD_CHOICE(
        error, "format",
        "\"%.40s\" is not a format: use json, npz, mat, csv, vtu, png, gif, arim or brain", name);
}

const char *es_format_name(es_format format) {
    return backends[format]->name;
}

bool es_format_needs_setup(es_format format) {
    return backends[format]->needs_setup;
}

const char *es_format_extension(es_format format) {
    return backends[format]->extension;
}

const char *es_format_content_type(es_format format) {
    return backends[format]->content_type;
}

static es_status check_options(const es_backend *backend, const es_writer_options *options,
                               es_error *error) {
    if (options->wave && !backend->takes_wave) {
        return ES_BAD_CHOICE(
            error, "wave", "wave is for csv, vtu, png and gif; %s holds every wave", backend->name);
    }
    if (options->frame && !backend->takes_frame) {
        return ES_BAD_CHOICE(error, "frame", "frame is only for png and vtu");
    }
    if (options->component && !backend->takes_component) {
        return ES_BAD_CHOICE(error, "component", "component is only for png and gif");
    }
    if (options->part && !backend->takes_part) {
        return ES_BAD_CHOICE(error, "part", "part is only for png");
    }
    if (options->arrays && backend->needs_setup) {
        return ES_BAD_CHOICE(error, "arrays", "%s has variables of its own, so it takes no arrays",
                             backend->name);
    }
    return ES_OK;
}

es_status es_writer_open(const es_array_source *source, const es_writer_options *options,
                         es_writer **writer, es_error *error) {
    *writer = NULL;
    const es_backend *backend = backends[options->format];
    es_status status = check_options(backend, options, error);
    if (status != ES_OK) {
        return status;
    }
    es_writer *made = calloc(1, sizeof *made);
    void *state = calloc(1, backend->state_size);
    if (!made || !state) {
        free(made);
        free(state);
        return ES_OUT_OF_MEMORY(error);
    }
    made->backend = backend;
    made->job.state = state;
    status = es_result_view_open(&made->job.result, source, options, backend->needs_single_member,
                                 error);
    if (status == ES_OK && options->provenance.make && !backend->is_plain &&
        !(made->job.provenance = options->provenance.make(options->provenance.user))) {
        status = ES_BROKEN(error, "the job's request could not be read");
    }
    if (status == ES_OK && backend->open) {
        status = backend->open(&made->job, options, error);
    }
    if (status != ES_OK) {
        es_writer_close(made);
        return status;
    }
    *writer = made;
    return ES_OK;
}

static es_status refill(es_writer *writer) {
    es_export *job = &writer->job;
    job->out.size = writer->sent = 0;
    es_status status = writer->backend->step(job, &writer->failure);
    if (job->result.source_failed) {
        return ES_BROKEN(&writer->failure, "the stored result could not be read");
    }
    return job->out.failed ? ES_OUT_OF_MEMORY(&writer->failure) : status;
}

es_status es_writer_read(es_writer *writer, void *buffer, size_t capacity, size_t *count,
                         es_error *error) {
    es_export *job = &writer->job;
    *count = 0;
    while (writer->failure.status == ES_OK && writer->sent == job->out.size && !job->finished) {
        writer->failure.status = refill(writer);
    }
    if (writer->failure.status != ES_OK) {
        if (error) {
            *error = writer->failure;
        }
        return writer->failure.status;
    }
    size_t waiting = job->out.size - writer->sent;
    *count = waiting < capacity ? waiting : capacity;
    if (buffer && *count > 0) {
        memcpy(buffer, job->out.data + writer->sent, *count);
    }
    writer->sent += *count;
    return ES_OK;
}

uint64_t es_writer_size(const es_writer *writer) {
    return writer->job.size;
}

size_t es_writer_working_bytes(const es_writer *writer) {
    return writer->job.working_bytes;
}

bool es_writer_uses_disk(const es_writer *writer) {
    return writer->backend->uses_disk;
}

void es_writer_close(es_writer *writer) {
    if (!writer) {
        return;
    }
    if (writer->backend->close) {
        writer->backend->close(&writer->job);
    }
    free(writer->job.provenance);
    free(writer->job.state);
    free(writer->job.out.data);
    free(writer->job.result.views);
    free(writer);
}
