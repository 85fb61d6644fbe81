#include "work/stamp.h"

#include "study/study.h"
#include "work/digest.h"

#include <stdio.h>
#include <string.h>

/* The solver's id covers the model, the frequency and the accuracy. The request and the member's
 * place cover its waves, and the version its arrays. */
void es_member_stamp(const es_job *study, size_t index, const es_job *member,
                     char stamp[ES_STAMP_SIZE]) {
    char text[256];
    char digest[2 * SHA256_DIGEST_SIZE + 1];
    (void)snprintf(text, sizeof text, "%s %zu/%zu %s", es_version(), index,
                   es_job_get_info(study)->member_count, es_job_get_info(member)->solver_id);
    es_digest_hex(text, strlen(text), digest);
    (void)snprintf(stamp, ES_STAMP_SIZE, "%.*s", ES_STAMP_SIZE - 1, digest);
}

void es_member_stamp_at(const es_job *study, size_t index, char stamp[ES_STAMP_SIZE]) {
    es_job *member = NULL;
    es_problem unused;
    stamp[0] = '\0';
    if (es_job_member(study, index, &member, &unused)) {
        es_member_stamp(study, index, member, stamp);
    }
    es_job_destroy(member);
}

bool es_member_has_stamp(const es_job *study, size_t index, const es_job_stats *stats) {
    char stamp[ES_STAMP_SIZE];
    es_member_stamp_at(study, index, stamp);
    return stamp[0] && strcmp(stamp, stats->stamp) == 0;
}
